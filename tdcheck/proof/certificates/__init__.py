"""Each step of a proof as a sum of its hypotheses, for readers and for Coq.

Start with `steps`.
"""
