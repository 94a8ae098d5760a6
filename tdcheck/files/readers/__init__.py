"""Reading an instance from whatever file a user has.

Start with `instances`. Each kind of file becomes a `Listing` first.
"""
