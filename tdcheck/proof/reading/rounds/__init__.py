"""Showing that code treats every job alike. A job's own numbers are left to the tracer.

Start with `shapes`, and then `statements`.
"""
