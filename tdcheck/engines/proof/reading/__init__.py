"""Reading a user's function for every size at once.

The tracer runs code, and so needs the length of each list. This reads its source instead, and
keeps a loop as one block with a symbolic index. Whatever is not allowed here is refused.
"""
