"""The argument by loads, for several machines."""
