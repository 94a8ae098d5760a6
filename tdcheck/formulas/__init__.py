"""The formulas that claims are written in. They are parsed, and never run.

Start with `formula`. `arithmetic` says what each operation means, and `printing` how it looks.
"""
