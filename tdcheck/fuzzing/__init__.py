"""Random cases from Hypothesis, for claims and for the comparison of traces with real runs.

Start with `claims`.
"""
