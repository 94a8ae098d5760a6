"""Ways to make an encoding faster that change no answer.

Each is used only where Z3 has proved its precondition. Start with `dominance`.
"""
