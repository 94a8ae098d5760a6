"""The kinds of algorithm, and the paper's four."""
