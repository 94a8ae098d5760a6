"""The commands, one in each module.

Start with `main`.
"""
