"""The kinds of claim, and the exact replay of their witnesses. No solver is used here.

Start with `base`, and then `schedules` for ratios and properties.
"""
