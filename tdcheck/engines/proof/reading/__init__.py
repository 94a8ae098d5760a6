"""Reading a user's function for every size at once.

The tracer runs code, and so needs the length of each list. This package reads its source instead,
and refuses whatever it does not know, with the line and the reason.

- `purity` shows that code carries nothing from one call to the next.
- `rounds` shows that code treats every job alike, and leaves a job's own numbers to the tracer.
- `reader` also computes the numbers, in terms of a symbolic index, where positions matter.
"""
