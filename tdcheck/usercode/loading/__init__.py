"""Loading users' files, each as if it were run alone.

Start with `files`.
"""
