"""Theorems and counterexamples as files that Coq checks.

Start with `export`. `library` holds the model and the inductions, written in Coq.
"""
