"""The argument by loads, for times that multiply."""
