"""The spelling of names and indices in the text of a proof."""

from tdcheck.symbolic.printing.printer import script, symbol_of

__all__ = ["script", "symbol_of"]
