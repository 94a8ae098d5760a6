"""Terms as people read them.

Start with `notation`.
"""
