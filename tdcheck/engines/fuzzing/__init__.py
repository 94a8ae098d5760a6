"""Fuzzing with Hypothesis. It can refute a claim, and never establishes one."""
