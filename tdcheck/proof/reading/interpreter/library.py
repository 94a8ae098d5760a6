"""The functions of Python and of tdcheck that code may call while it is read."""

import ast
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tdcheck.claims.requirement import Requirement, require
from tdcheck.model.jobs import Job, completion_time, later
from tdcheck.model.numbers import RELATIONS, ZERO, Exact, Number
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.interpreter.sequences import Sequences, backwards, items_in
from tdcheck.proof.reading.interpreter.values import (
    Block,
    Native,
    Num,
    Parts,
    Put,
    Seq,
    View,
    calculated,
    integer,
    mapped,
    rational,
)
from tdcheck.proof.sizes.indexed.formulas import Indexed
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.proof.sizes.indexed.powers import rounded
from tdcheck.symbolic.values import Condition, Sym, all_of, any_of, negation

_FIELDS = ("release", "alpha", "beta")
_ABSENT = object()


@dataclass(frozen=True, eq=False)
class JobView(View):
    """`number` tells the jobs of an instance apart; a job that the code makes has none."""

    data: tuple[Num, ...]
    number: Number = None

    def attribute(self, name: str) -> Any:
        if name in _FIELDS:
            return self.data[_FIELDS.index(name)]
        if name in ("start", "completion"):
            return Native(lambda now: self._timed(now, name == "completion"))
        return super().attribute(name)

    def _timed(self, now: Num, to_end: bool) -> Num:
        release, alpha, beta = self.data
        types = now.types | release.types
        if beta.types != {Exact} or float in types | alpha.types:
            raise Stuck("this may compute with floats")
        start = later(now.value, release.value)
        return Num(completion_time(start, alpha.value, beta.value)) if to_end else Num(start, types)

    def mapped(self, put: Put) -> "JobView":
        return JobView(mapped(self.data, put), put(self.number))

    def equals(self, other: View) -> Condition:
        if not isinstance(other, JobView) or self.number is None or other.number is None:
            return super().equals(other)
        return self.number == other.number


class Library(Sequences):
    """`call` applies any function of the code being read. `calling` is where it last did."""

    call: Callable[..., Any]
    calling = ""

    def __init__(self, paths: Paths) -> None:
        super().__init__(paths)
        self.known = self._natives()

    def _natives(self) -> dict[Any, Callable[..., Any]]:
        lazily, parts = self.effects.iterator, self.parts
        return {
            range: self._range,
            len: lambda of: integer(self.length(self.stored(of))),
            list: lambda of=None: self.effects.new_list(() if of is None else parts(of)),
            tuple: lambda of: Seq(tuple, parts(of)),
            sum: self._sum,
            max: lambda *of, default=_ABSENT: self._extreme(1, of, default),
            min: lambda *of, default=_ABSENT: self._extreme(-1, of, default),
            abs: lambda of: self._extreme(1, (of, self.negated(of)), _ABSENT),
            bool: self.test,
            int: self._truncated,
            any: lambda of: self.exists(self._kept(parts(of), self.test)),
            all: lambda of: negation(self.exists(self._kept(parts(of), self._fails))),
            next: self._next,
            filter: lambda keep, of: lazily(
                lambda: self._kept(parts(of), lambda item: self.test(self.call(keep, item)))
            ),
            map: lambda make, of: lazily(
                lambda: self.each(parts(of), lambda item: (self.call(make, item),))
            ),
            reversed: lambda of: lazily(lambda: backwards(self.stored(of))),
            enumerate: lambda of, start=False: lazily(
                lambda: self.numbered(parts(of), self.whole(start))
            ),
            zip: lambda *of, strict=False: lazily(lambda: self._zip([*map(parts, of)], strict)),
            itertools.pairwise: lambda of: lazily(lambda: self._neighbours(parts(of))),
            itertools.combinations: lambda of, r: lazily(lambda: self._pairs(parts(of), r)),
            math.floor: lambda of: integer(rounded(self.atoms, self.exactly(of).value)),
            math.ceil: lambda of: integer(-rounded(self.atoms, -self.exactly(of).value)),
            Fraction: lambda top, bottom=True: Num(
                Indexed(self.paths).divide(self.exactly(top).value, self.exactly(bottom).value),
                frozenset({Fraction}),
            ),
            Job: lambda release, alpha, beta, index=None: JobView(
                tuple(map(self.number, (release, alpha, beta)))
            ),
            require: self._require,
        }

    def exactly(self, value: Any) -> Num:
        if float in (number := self.number(value)).types:
            raise Stuck("a float is used here; write a Fraction")
        return number

    def _truncated(self, of: Any) -> Num:
        value = self.exactly(of).value
        self.paths.need(value >= 0, "int() rounds down")
        return integer(rounded(self.atoms, value))

    def negated(self, value: Any) -> Num:
        number = self.number(value)
        return Num(-number.value, number.types)

    def combined(self, kind: type, left: Any, right: Any) -> Any:
        if not isinstance(left, Seq) and not isinstance(right, Seq):
            return calculated(self.paths, kind, self.number(left), self.number(right))
        one, other = (left, right) if isinstance(left, Seq) else (right, left)
        if one.kind in (list, tuple) and kind is ast.Mult:
            repeated = self.parts(one)
            parts = self.tabulated(ZERO, self.whole(other) - 1, lambda _: repeated)
            return self.new_sequence(one.kind, parts)
        is_alike = isinstance(other, Seq) and other.kind is one.kind
        if one.kind in (list, tuple) and kind is ast.Add and is_alike:
            return self.new_sequence(one.kind, self.joined(self.parts(left) + self.parts(right)))
        raise Stuck("this operation on sequences is not read")

    def new_sequence(self, kind: type, parts: Parts) -> Seq:
        return self.effects.new_list(parts) if kind is list else Seq(kind, parts)

    def compared(self, relation: str, left: Any, right: Any) -> Condition:
        if relation in ("==", "!=") and isinstance(left, View) and isinstance(right, View):
            return left.equals(right) if relation == "==" else negation(left.equals(right))
        if isinstance(left, str) and isinstance(right, str):
            return RELATIONS[relation](left, right)
        sides = [self.number(left), self.number(right)]
        if {Exact} not in [each.types for each in sides]:
            sides = list(map(self.exactly, sides))
        return RELATIONS[relation](*map(rational, sides))

    def contains(self, parts: Parts, wanted: Any) -> Condition:
        found = []
        for part in parts:
            if isinstance(part, Block) and _lists_its_index(part) and isinstance(wanted, Num):
                here = mapped(part, self.atoms.substitution((part.index, self.whole(wanted))))
                kept = any_of(guard for guard, inner in here.cases if inner)
                found.append(all_of([part.low <= wanted.value, wanted.value <= part.high, kept]))
            else:
                same = self._kept((part,), lambda item: self.compared("==", item, wanted))
                found.append(self.exists(same))
        return any_of(found)

    def entry(self, of: Any, at: Any) -> Any:
        parts, position = self.stored(of), self.whole(at)
        size = self.length(parts)
        position += 0 if self.paths.truth(position >= 0) else size
        self.paths.need(all_of([position >= 0, position < size]), "each index is in range")
        return self.item(parts, position)

    def sliced(self, of: Seq, low: Any, high: Any, step: Any) -> Seq:
        parts, truth = self.stored(of), self.paths.truth
        if step is not None:
            if low is not None or high is not None or (self.whole(step) == -1) is not True:
                raise Stuck("the only slice with a step that is read is [::-1]")
            return self.new_sequence(of.kind, backwards(parts))
        size = self.length(parts)

        def clamped(limit: Number) -> Number:
            if truth(limit >= 0):
                return limit if truth(limit <= size) else size
            return limit + size if truth(limit + size >= 0) else ZERO

        first = ZERO if low is None else clamped(self.whole(low))
        end = size if high is None else clamped(self.whole(high))
        return self.new_sequence(
            of.kind, self.tabulated(first, end - 1, lambda at: (self.item(parts, at),))
        )

    def _range(self, *limits: Any) -> Seq:
        values = list(map(self.whole, limits))
        start, stop, step = (*values, Exact(1))[:3] if len(values) > 1 else (ZERO, *values, 1)
        if isinstance(step, Sym) or abs(step) != 1 or len(values) > 3:
            raise Stuck("the step of a range must be 1 or -1")
        low, high = (start, stop - 1) if step > 0 else (stop + 1, start)
        parts = self.tabulated(low, high, lambda at: (integer(at),))
        return Seq(range, parts if step > 0 else backwards(parts))

    def _numbers(self, parts: Parts) -> tuple[Parts, frozenset[type]]:
        numbers = self.each(parts, lambda item: (self.exactly(item),))
        return numbers, frozenset().union(*(each.types for each in items_in(numbers)))

    def _sum(self, of: Any, start: Any = False) -> Num:
        numbers, types = self._numbers((start, *self.parts(of)))
        return Num(self.total(numbers), types)

    def _extreme(self, sign: int, of: Parts, default: Any) -> Any:
        numbers, types = self._numbers(self.parts(of[0]) if len(of) == 1 else of)
        top = self.greatest(self.each(numbers, lambda item: (Num(sign * item.value),)))
        return self._or_else(() if top is None else (Num(sign * top, types),), default)

    def _next(self, of: Any, default: Any = _ABSENT) -> Any:
        if not isinstance(of, Seq) or of.kind is not Iterator:
            raise Stuck("next() needs an iterator")
        return self._or_else(self.first(self.parts(of)), default)

    def _or_else(self, found: Parts, default: Any) -> Any:
        if not found and default is _ABSENT:
            self.paths.need(False, "no sequence without a default is empty")
            return integer(0)
        return found[0] if found else default

    def _fails(self, item: Any) -> Condition:
        return negation(self.test(item))

    def _kept(self, parts: Parts, keep: Callable[[Any], Condition]) -> Parts:
        return self.each(parts, lambda item: (item,) if self.paths.truth(keep(item)) else ())

    def _zip(self, rows: list[Parts], strict: Any) -> Parts:
        size, *others = map(self.length, rows)
        for other in others:
            self.paths.need(strict is False or other == size, "zipped sequences have one length")
            size = size if self.paths.truth(size <= other) else other
        return self.tabulated(
            Exact(1), size, lambda at: (Seq(tuple, tuple(self.item(row, at - 1) for row in rows)),)
        )

    def _pair(self, parts: Parts, one: Number, other: Number) -> Parts:
        return (Seq(tuple, (self.item(parts, one - 1), self.item(parts, other - 1))),)

    def _neighbours(self, parts: Parts) -> Parts:
        last = self.length(parts) - 1
        return self.tabulated(Exact(1), last, lambda at: self._pair(parts, at, at + 1))

    def _pairs(self, parts: Parts, count: Any) -> Parts:
        if (self.whole(count) == 2) is not True:
            raise Stuck("only combinations of two are read")
        size = self.length(parts)
        return self.tabulated(
            Exact(1),
            size,
            lambda one: self.tabulated(one + 1, size, lambda other: self._pair(parts, one, other)),
        )

    def _require(self, left: Any, relation: Any, right: Any, label: Any = "") -> Requirement:
        if relation not in RELATIONS:
            raise Stuck("this is no relation")
        a, b = map(rational, map(self.number, (left, right)))
        return Requirement(RELATIONS[relation](a, b), self.calling, (a, relation, b))


def _lists_its_index(block: Block) -> bool:
    return all(
        isinstance(item, Num) and (item.value == block.index) is True
        for _, inner in block.cases
        for item in inner
    )
