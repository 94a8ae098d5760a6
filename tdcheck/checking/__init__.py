"""Putting the engines to work on claims, and drawing verdicts from what they find."""
