"""The best schedule of one exact instance.

Start with `bracket`, which chooses between the search over `orders` and that over `subsets`.
"""
