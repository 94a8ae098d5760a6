"""The engines. Each knows kinds of algorithm and of claim, and none by name."""
