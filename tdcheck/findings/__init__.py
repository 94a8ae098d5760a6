"""What every engine shares: the questions, the findings, and the tidying of witnesses.

Start with `kinds`. Verdicts are drawn from nothing but the findings that it lists.
"""
