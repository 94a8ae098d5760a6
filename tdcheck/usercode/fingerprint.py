"""A digest that changes whenever an algorithm may behave differently."""

import hashlib
import sys
from importlib.metadata import version

from tdcheck.usercode.reach import PLAIN, reachable


def fingerprint(algorithm: object) -> str:
    """Of its code, and of all the functions and values that this code can reach."""
    pieces = [
        repr(value) if isinstance(value, PLAIN) else type(value).__qualname__
        for value in reachable(algorithm)
    ]
    text = "\0".join([version("tdcheck"), sys.version, *pieces])
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
