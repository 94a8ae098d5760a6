"""Results that are tdcheck's own."""
