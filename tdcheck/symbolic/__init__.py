"""Symbolic numbers and conditions, and the solver that decides them.

Start with `values`, which users' code computes with. Beneath it, `terms` holds the normal form, and
`solver` is the one module that calls Z3.
"""
