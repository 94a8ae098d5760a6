"""Proofs of properties that speak of single positions.

Start with `proof`.
"""
