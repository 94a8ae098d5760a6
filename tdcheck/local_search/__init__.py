"""The search for bad instances beyond the exact sizes. Nothing here is trusted.

Start with `ladder`, which keeps the best witness of each size, and then `tuning`.
"""
