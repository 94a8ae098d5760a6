"""The model as a value: its instances, its law and objective, and what is true of it."""
