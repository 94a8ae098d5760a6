"""What a user says about the model: its instances, its law and its objective.

Start with `instances`. `functions` wraps laws and objectives, `templates` traces them, and `facts`
lists what shortcuts and arguments may assume of them.
"""
