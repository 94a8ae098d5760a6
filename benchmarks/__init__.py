"""Measurements. `python -m benchmarks` repeats them all."""
