"""Real powers, logarithms, floors and irrational constants, none of which Z3 knows.

Start with `abstraction`, which puts a variable for each and tells Z3 only instances of `axioms`.
"""
