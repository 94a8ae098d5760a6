"""What keeps code outside the kernel from making or changing a theorem.

Python hides nothing, so this guards against mistakes and not against malice. `lint-imports` checks
that only the kernel imports this module.
"""

from typing import Any, NoReturn, TypeVar
from weakref import WeakSet


class Unjustified(Exception):
    """The kernel was handed something that does not justify the step. The caller is at fault."""


class Sealed:
    """A theorem of some kind. It cannot be constructed or changed."""

    def _refuse(self, *arguments: object, **named: object) -> NoReturn:
        raise Unjustified("only the kernel makes theorems")

    def __init__(self, *arguments: object, **named: object) -> None:
        self._refuse()

    __setattr__ = __delattr__ = _refuse


T = TypeVar("T", bound=Sealed)
_issued: WeakSet[Sealed] = WeakSet()


def issue(kind: type[T], fields: dict[str, Any]) -> T:
    theorem = object.__new__(kind)
    vars(theorem).update(fields)
    _issued.add(theorem)
    return theorem


def is_genuine(theorem: object, kind: type[Sealed]) -> bool:
    return type(theorem) is kind and theorem in _issued


def require(is_met: bool, what: str) -> None:
    if not is_met:
        raise Unjustified(f"the kernel needs {what}")
