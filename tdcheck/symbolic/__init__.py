"""Symbolic numbers, their terms, and the solver that decides them."""
