"""Deciding a claim for all cases of one size."""
