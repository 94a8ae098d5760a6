"""Hypothesis strategies, for users' own property tests."""

from tdcheck.fuzzing.strategies import instances, mutations

__all__ = ["instances", "mutations"]
