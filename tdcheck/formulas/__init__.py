"""Formulas: users' text, parsed, evaluated and typeset. None of it is run."""
