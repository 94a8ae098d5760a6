"""Symbolic execution: running a function on symbolic numbers, once for each path.

Start with `tracer`. The others stand in for built-ins, or watch for what no trace can follow.
"""
