"""Putting the engines to work on claims, and drawing verdicts from what they find.

Start with `plan` for the work and `verdicts` for the conclusion. `scopes` and `evidence` put it
into words.
"""
