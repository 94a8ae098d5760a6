"""Showing that code carries nothing from one call to the next.

Start with `reached`. `allowed` lists all that such code may use.
"""
