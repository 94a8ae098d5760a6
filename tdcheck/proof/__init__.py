"""Proofs for every n.

Start with `prover`. It sends ratios to `arguments`, and identities, families and properties to
`sizes`. `reading` says what they may assume of users' code. Only `kernel` makes theorems.
"""
