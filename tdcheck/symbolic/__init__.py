"""Symbolic numbers and conditions, and the solver that decides them.

Start with `values`, which users' code computes with. Beneath it, `terms` holds the normal form,
`transform` the one walker over it, and `solver` the only calls of Z3.
"""
