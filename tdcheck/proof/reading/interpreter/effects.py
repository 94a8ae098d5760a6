"""Keeping changes of state where reading can follow them.

A loop's body is read once for all its rounds, and an iterator is read when it is made. Neither
may therefore change, or depend on a change to, anything outside it, except that a loop may add
to a list that it does not look at.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.interpreter.values import Parts, Seq


@dataclass(eq=False)
class Scope:
    repeats: bool = False
    added: dict[Seq, Parts] | None = (
        None  # What it adds to outer lists is kept here, if it may add.
    )
    seen: set[Hashable] = field(default_factory=set)


class Effects:
    def __init__(self) -> None:
        self._scopes = [Scope(repeats=True)]
        self._pending: dict[Seq, set[Hashable]] = {}  # An open iterator depends on these.

    @property
    def current(self) -> Scope:
        return self._scopes[-1]

    @contextmanager
    def inside(self, scope: Scope) -> Iterator[Scope]:
        self._scopes.append(scope)
        try:
            yield scope
        finally:
            self._scopes.pop()
            self.current.seen |= scope.seen

    def see(self, place: Hashable) -> None:
        self.current.seen.add(place)

    def change(self, place: Hashable) -> None:
        if any(place in seen for seen in self._pending.values()):
            raise Stuck("this changes what an unfinished loop or iterator depends on")

    def new_list(self, parts: Parts) -> Seq:
        return Seq(list, parts, self.current)

    def extend(self, target: Seq, parts: Parts) -> None:
        self.change(target)
        added = self.current.added
        if target.owner is self.current:
            target.parts += parts
        elif added is not None and target.owner is not None:
            added[target] = added.get(target, ()) + parts
        else:
            raise Stuck("this changes a list that was made elsewhere")

    def iterator(self, make: Callable[[], Parts]) -> Seq:
        with self.inside(Scope()) as scope:
            parts = make()
        made = Seq(Iterator, parts, self._round)
        self._pending[made] = scope.seen
        return made

    @property
    def _round(self) -> Scope:
        return next(scope for scope in reversed(self._scopes) if scope.repeats)

    @contextmanager
    def reading(self, source: Seq) -> Iterator[Parts]:
        """Give the parts, which must stay as they are within the block. An iterator is used up."""
        depends: set[Hashable] = {source}
        if source.kind is Iterator:
            if source.owner is not self._round:
                raise Stuck("an iterator is used twice; make it a list")
            source.owner, depends = None, self._pending.pop(source)
        self.current.seen |= depends
        token = Seq(Iterator, ())
        self._pending[token] = depends
        yield source.parts
        del self._pending[token]
