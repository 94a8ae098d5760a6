"""Sums, maxima, powers and floors over a symbolic index, and deduction from their definitions.

Start with `atoms`, and then `paths`.
"""
