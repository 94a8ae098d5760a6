"""A digest that changes whenever some code, or a value that it reaches, is changed."""

import sys
from importlib.metadata import version

from tdcheck.usercode.reach import PLAIN, reachable
from tdcheck.usercode.shipping.behaviour import digest


def _text(value: object) -> str:
    if isinstance(value, int):
        return hex(value)  # Unlike `repr`, this has no limit on the digits.
    return repr(value) if isinstance(value, PLAIN) else type(value).__qualname__


def fingerprint(root: object) -> str:
    return digest("\0".join([version("tdcheck"), sys.version, *map(_text, reachable(root))]))
