"""Proofs for every n and every β, by induction over positions."""
