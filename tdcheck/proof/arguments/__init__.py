"""The arguments for a ratio, one in each folder.

Start with `ratio`, which tries them in turn, and `attempt`, which they share.
"""
