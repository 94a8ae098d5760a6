"""The argument by the last busy block."""
