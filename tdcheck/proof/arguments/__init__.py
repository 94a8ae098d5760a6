"""The arguments for a ratio, one in each folder. `kernel.axioms.ARGUMENTS` lists the folders.

A folder holds these files, of which only the first is required and only the first is trusted:

- `axiom.py` defines `AXIOM`: the model that the argument needs, and its steps with their prose.
- `search.py` defines `search(attempt)`, which finds parameters and calls `attempt.apply` with them.
- `coq.py` defines `EXPORT`, which applies the theorem of `theorem.v` to the same steps.

Start with `last_block`, the shortest. `ratio` tries the arguments in turn. `common` and `totals`
hold what several axioms say alike, and are trusted as they are.
"""
