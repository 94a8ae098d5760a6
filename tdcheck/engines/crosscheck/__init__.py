"""Second opinions on what the other engines found."""
