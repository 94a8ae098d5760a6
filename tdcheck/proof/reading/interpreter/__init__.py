"""Computing what code does in terms of a symbolic index, where positions matter.

Start with `statements`.
"""
