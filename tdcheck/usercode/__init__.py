"""Running users' Python: loading it, tracing it, and sending it to workers.

Start with `calls`, through which it is always called, and then `tracing`. `reads` sees which fields
it reads, `sources` finds its source, and `memory` forgets what was learned of it.
"""
