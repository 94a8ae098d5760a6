"""The kinds of algorithm, and the built-in ones.

Start with `base`, and then `rule` for priority rules and `program` for plain Python.
"""
