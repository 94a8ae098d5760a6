"""The argument by early and late steps."""
