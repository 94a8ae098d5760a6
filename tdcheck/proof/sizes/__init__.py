"""Proofs in which the size is a symbol: identities, families and properties of positions.

Start with `identities`, the shortest. All three compute with `indexed`.
"""
