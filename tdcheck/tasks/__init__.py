"""Worker processes, with time limits that no solver can outlast.

Start with `pool`.
"""
