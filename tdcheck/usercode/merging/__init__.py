"""Merging the paths of an `@algorithm` that reach equal states, so that a sort is traced once.

Start with `merged_trace`.
"""
