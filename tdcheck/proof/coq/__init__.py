"""Theorems and counterexamples as files that Coq checks.

Start with `export`. `library` holds the model and what the arguments share, written in Coq. Each
argument's own theorem is in its folder of `arguments`.
"""
