"""Running ordinary Python on symbolic numbers, and handing the terms to solvers."""
