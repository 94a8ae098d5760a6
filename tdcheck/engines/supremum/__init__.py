"""The exact worst ratio at one size and β."""
