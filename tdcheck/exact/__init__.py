"""Exact answers at one size, by Z3: whether a claim fails, and the worst ratio.

Start with `decision` for claims and `supremum` for ratios. Both solve an `encoding`.
"""
