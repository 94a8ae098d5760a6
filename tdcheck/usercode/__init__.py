"""Users' code: loading, calling, tracing, watching, fingerprinting and shipping it."""
