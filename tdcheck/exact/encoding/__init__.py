"""Every instance of one size, with every run of each algorithm, as conditions for Z3.

Start with `runs`, which joins the symbolic jobs of `layout` to the algorithms' steps.
"""
