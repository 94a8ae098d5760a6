"""The exchange of neighbours, which shows that a rule is optimal."""
