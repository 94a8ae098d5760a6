"""Proofs for every member of a family.

Start with `proof`.
"""
