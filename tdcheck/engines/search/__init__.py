"""Local search for bad instances, far beyond the solver's reach. It gives lower bounds only.

Floats guide it. Every result is made exact and replayed before it counts.
"""
