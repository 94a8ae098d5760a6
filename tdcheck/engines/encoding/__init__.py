"""All instances of one size, with all runs of some algorithms, as conditions for a solver."""
