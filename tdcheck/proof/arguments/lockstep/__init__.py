"""The induction over positions, with the rule beside any other schedule."""
