"""Results from the literature, one to a module, written through the public API alone.

Each module stands by itself, so that it can be copied and changed.
No source was read in full. Each `source` says whether its ratio is known to us from abstracts and
introductions or from memory; the algorithms' details are mostly from memory. So where tdcheck
disagrees with one, suspect our statement first.
"""
