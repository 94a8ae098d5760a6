"""A family's relation for every size."""
