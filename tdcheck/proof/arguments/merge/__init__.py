"""The merge by time."""
