"""Sending users' code to a worker, and showing that it has arrived as it was.

Start with `pickling`. `behaviour` gives what the two processes compare.
"""
