"""`worst`, `search` and `sweep` on a pool of workers.

Start with `worst`. `passes` holds what the workers do.
"""
