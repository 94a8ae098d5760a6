"""Finding worst cases: exactly, by search, and over whole tables."""
