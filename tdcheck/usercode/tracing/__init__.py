"""Symbolic execution: running a function on symbolic numbers, once for each path.

Start with `tracer`. `real_runs` compares its results with real ones. The others stand in for
built-ins, or watch for what no trace can follow.
"""
