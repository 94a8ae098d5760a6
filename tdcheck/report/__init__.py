"""Showing results: in a terminal, as JSON, and in documents."""
