"""Each step of a proof as a sum of its hypotheses, for readers and for Coq.

Start with `steps`. This package only searches: `kernel.certificates` checks what it finds.
"""
