"""Reading a user's function for every size at once.

The tracer runs code, and so needs the length of each list. This package reads its source instead,
and refuses whatever it does not know, with the line and the reason. Start with `uniform`.
"""
