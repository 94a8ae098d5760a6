"""Generated claims that are false only at a large size or an odd rate, to test the prover alone."""
