"""Terms as people read them.

Start with `printer`, which has the tables for text and LaTeX. `notation` arranges a term for it as
a paper would, and `text` gives the plain ASCII that also names variables.
"""
