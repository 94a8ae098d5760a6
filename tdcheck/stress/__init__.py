"""The attempt to break each proof, on the large sizes and odd rates that no search covers.

Start with `campaign`.
"""
