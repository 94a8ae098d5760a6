"""Terms with a symbolic size: powers, sums and searches over whole-numbered indices."""
