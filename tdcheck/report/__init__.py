"""Results as text, JSON, HTML, Markdown, LaTeX and JUnit.

Start with `text`, the wording that they share.
"""
