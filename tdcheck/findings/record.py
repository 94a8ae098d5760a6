"""What a proof consists of: the record that is printed for people and exported to Coq.

Prose marks mathematics with dollars, as in "so $β·E_k ≤ (1+β)^(n−1)·C′$".
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tdcheck.symbolic.terms import Node

MATHEMATICS = re.compile(r"\$([^$]+)\$")


class Hypothesis(NamedTuple):
    """`name` is empty for what goes without saying. `text` states it, where a step uses it."""

    name: str
    condition: Node
    text: str = ""


class Step(NamedTuple):
    """An implication that was shown. A routine one is not printed."""

    name: str
    hypotheses: tuple[Hypothesis, ...]
    goal: Node
    routine: bool = False


@dataclass(frozen=True)
class Record:
    """argument: the way of proof, such as "lockstep". given: what it chose, such as an invariant.

    body: prose and steps, in reading order. notation: the symbol for each variable.
    meanings: what a symbol stands for, which is said where it is first used.
    """

    argument: str = ""
    given: Mapping[str, Node] = field(default_factory=dict)
    body: tuple[str | Hypothesis | Step, ...] = ()
    notation: Mapping[str, str] = field(default_factory=dict)
    meanings: Mapping[str, str] = field(default_factory=dict)


def plain(prose: str) -> str:
    return MATHEMATICS.sub(r"\1", prose)


def sentence(words: str) -> str:
    return words[:1].upper() + words[1:]
