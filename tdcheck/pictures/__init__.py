"""Charts of schedules.

Start with `layout`. `images` and `strips` draw it.
"""
