"""The kinds of claim, and the exact replay of their witnesses. No solver is used here."""
