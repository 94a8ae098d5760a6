"""Sequences of symbolic length."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce
from typing import Any, TypeVar

from tdcheck.claims.requirement import Requirement
from tdcheck.model.jobs import later
from tdcheck.model.numbers import ZERO, Number
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.interpreter.effects import Effects, Scope
from tdcheck.proof.reading.interpreter.values import Block, Num, Parts, Seq, View, integer, mapped
from tdcheck.proof.sizes.indexed.folds import largest, searched, summed, within
from tdcheck.proof.sizes.indexed.paths import Paths
from tdcheck.symbolic.values import Condition, Sym, SymBool, all_of, any_of, first_case, term

T = TypeVar("T")

_MAX_LISTED = 8


class Sequences:
    def __init__(self, paths: Paths) -> None:
        self.paths, self.atoms, self.effects = paths, paths.atoms, Effects()

    def parts(self, value: Any) -> Parts:
        if isinstance(value, View):
            return value.parts()
        if not isinstance(value, Seq):
            raise Stuck("this is not a sequence")
        with self.effects.reading(value) as parts:
            return parts

    def stored(self, value: Any) -> Parts:
        """The parts of a sequence that has a length, which an iterator has not."""
        if isinstance(value, Seq) and value.kind is Iterator:
            raise Stuck("an iterator has no length or positions")
        return self.parts(value)

    def extend(self, target: Seq, more: Any) -> None:
        self.effects.change(target)  # an iterator would see the list grow
        self.effects.extend(target, self.parts(more))

    def test(self, value: Any) -> Condition:
        """A value as a condition."""
        match value:
            case bool() | SymBool():
                return value
            case None | str():
                return bool(value)
            case Num():
                return value.value != 0
            case Requirement():
                return value.met
        if not isinstance(value, Seq):
            raise Stuck("the truth of this object is not read")
        return self.exists(self.stored(value))

    def number(self, value: Any) -> Num:
        if isinstance(value, bool | SymBool):
            return integer(int(self.paths.truth(value)))
        if not isinstance(value, Num):
            raise Stuck("this is not a number")
        return value

    def whole(self, value: Any) -> Number:
        if (number := self.number(value)).types != {int}:
            raise Stuck("this may not be an int")
        return number.value

    def rounds(self, run: Callable[[], T], *assuming: Condition) -> list[tuple[Condition, T]]:
        """The cases of something that happens once for each index."""

        def one() -> T:
            with self.effects.inside(Scope(repeats=True)):
                return run()

        return self.paths.cases(one, *assuming)

    def tabulated(self, low: Number, high: Number, make: Callable[[Number], Parts]) -> Parts:
        size = high - low + 1
        if not isinstance(size, Sym) and size <= _MAX_LISTED:
            return tuple(part for step in range(int(size)) for part in make(low + step))
        if not self.paths.truth(size >= 0):
            return ()
        index = self.atoms.index()
        cases = self.rounds(lambda: make(index), within(low, index, high))
        return (Block(index, low, high, tuple(cases)),)

    def renamed(self, block: Block) -> Block:
        index = self.atoms.index()
        return replace(mapped(block, self.atoms.substitution((block.index, index))), index=index)

    def each(self, parts: Parts, make: Callable[[Any], Parts]) -> Parts:
        """The parts that `make` gives for each item, joined."""
        made: list[Any] = []
        for part in parts:
            if not isinstance(part, Block):
                made += make(part)
                continue
            block = self.renamed(part)
            cases = [
                (all_of([guard, more]), result)
                for guard, inner in block.cases
                for more, result in self.rounds(
                    lambda inner=inner: self.each(inner, make),  # type: ignore[misc]
                    block.range,
                    guard,
                )
            ]
            made.append(replace(block, cases=tuple(cases)))
        return tuple(made)

    def joined(self, parts: Parts) -> Parts:
        """Take a leading number into the block after it if it fits, as 0 does before a sum."""
        if len(parts) == 2 and isinstance(parts[0], Num) and isinstance(parts[1], Block):
            head, block = parts
            item = block.cases[0][1][0] if block.is_plain and len(block.cases) == 1 else None
            if isinstance(item, Num) and not block.downwards and float not in head.types:
                before = self.atoms.substitution((block.index, block.low - 1))(item.value)
                calm = not any(atom.op != "var" for atom in term(item.value).children)
                if calm and term(before) is term(head.value):
                    cases = ((True, (Num(item.value, item.types | head.types),)),)
                    return (replace(block, low=block.low - 1, cases=cases),)
        return parts

    def total(self, parts: Parts) -> Number:
        """The sum of the items, which are numbers."""
        result: Number = ZERO
        for part in parts:
            if not isinstance(part, Block):
                result += part.value
                continue
            for guard, inner in part.cases:
                ((_, added),) = self.paths.cases(lambda i=inner: self.total(i), part.range, guard)  # type: ignore[misc]
                only = guard if len(part.cases) > 1 else True
                result += summed(self.paths, part.index, part.low, part.high, added, only)
        return result

    def length(self, parts: Parts) -> Number:
        plain = [part for part in parts if isinstance(part, Block) and part.is_plain]
        rest = tuple(part for part in parts if not any(part is each for each in plain))
        return sum(part.size for part in plain) + self.total(self.each(rest, _one))

    def exists(self, parts: Parts) -> Condition:
        """Whether there is an item."""
        return any_of(self._search(p)[1] if isinstance(p, Block) else True for p in parts)

    def _search(self, block: Block) -> tuple[Number, Condition]:
        if block.is_plain:
            return block.index_after(0), block.size >= 1
        test = any_of(all_of([guard, self.exists(inner)]) for guard, inner in block.cases)
        return searched(self.atoms, block.index, block.low, block.high, test, block.downwards)

    def first(self, parts: Parts) -> Parts:
        """The first item, if there is one."""
        for part in parts:
            if not isinstance(part, Block):
                return (part,)
            index, found = self._search(part)
            if self.paths.truth(found):
                return self.first(self.at_index(part, index, filled=True))
        return ()

    def at_index(self, block: Block, index: Number, filled: bool = False) -> Parts:
        """`filled` says that the block is known to have an item there."""
        cases = [case for case in block.cases if case[1] or not filled] or [(True, ())]
        *tested, (_, last) = mapped(tuple(cases), self.atoms.substitution((block.index, index)))
        return next((parts for guard, parts in tested if self.paths.truth(guard)), last)

    def item(self, parts: Parts, position: Number) -> Any:
        """The item at a position, which counts from 0 and is known to be in range."""
        if not parts or any(isinstance(part, Block) and not part.is_plain for part in parts):
            raise Stuck("a position is taken in a sequence that is empty, filtered or nested")
        for part in parts[:-1]:
            size = part.size if isinstance(part, Block) else 1
            if self.paths.truth(position < size):
                break
            position -= size
        else:
            part = parts[-1]
        return self.at_index(part, part.index_after(position))[0] if type(part) is Block else part

    def numbered(self, parts: Parts, start: Number) -> Parts:
        made = []
        for part in parts:
            if not isinstance(part, Block):
                made.append(Seq(tuple, (integer(start), part)))
            elif part.is_plain:
                count = start + part.steps_to(part.index)
                cases = tuple((guard, self.numbered(inner, count)) for guard, inner in part.cases)
                made.append(replace(part, cases=cases))  # type: ignore[arg-type]
            else:
                raise Stuck("a sequence that is filtered or nested is numbered")
            start += part.size if isinstance(part, Block) else 1
        return tuple(made)

    def greatest(self, parts: Parts) -> Number | None:
        """The largest of the items, which are numbers. It is None if there are none."""
        values = []
        for part in parts:
            if not isinstance(part, Block):
                values.append(part.value)
            elif not part.is_plain:
                raise Stuck("the extreme of a sequence that is filtered or nested is taken")
            elif self.paths.truth(part.size >= 1):
                value = first_case((guard, inner[0].value) for guard, inner in part.cases)
                values.append(largest(self.atoms, part.index, part.low, part.high, value))
        return reduce(later, values) if values else None


def _one(_: Any) -> Parts:
    return (integer(1),)


def backwards(parts: Parts) -> Parts:
    return tuple(
        replace(
            part,
            cases=tuple((guard, backwards(inner)) for guard, inner in part.cases),
            downwards=not part.downwards,
        )
        if isinstance(part, Block)
        else part
        for part in reversed(parts)
    )


def items_in(parts: Parts) -> Iterator[Any]:
    """Yield each item once, as it is written in terms of its indices."""
    for part in parts:
        if isinstance(part, Block):
            yield from (item for _, inner in part.cases for item in items_in(inner))
        else:
            yield part


def listed(parts: Parts, sample: Any) -> Iterator[tuple[Any, Any]]:
    """The items on a sample, each with the sample that knows its indices."""
    for part in parts:
        if not isinstance(part, Block):
            yield part, sample
            continue
        for step in range(int(sample(part.size))):
            here = sample.at((part.index, sample(part.index_after(step))))
            yield from listed(next((p for guard, p in part.cases if here(guard)), ()), here)
