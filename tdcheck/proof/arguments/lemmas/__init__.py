"""The argument from totals and from claims that are proved already."""
