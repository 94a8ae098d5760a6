"""Following a plan: a generator that yields what to do next, and goes on when that has ended."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Action:
    """One task for a worker. With `optional_seconds` it may fail, or be given up, unremarked."""

    what: str
    function: Callable[..., Iterable[Any]]
    arguments: tuple[Any, ...]
    priority: float
    optional_seconds: float | None = None


# Yielding an action gives back whether it ran to its end. Plans yielded in a list run side by side.
Actions: TypeAlias = Generator["Action | list[Actions]", bool, None]
Start: TypeAlias = Callable[[Action, Callable[[bool], None]], None]


def only(action: Action) -> Actions:
    yield action


def follow(plan: Actions, start: Start, settled: Callable[[], bool]) -> None:
    """`start` begins an action, and calls back at its end unless the action is cancelled.

    Once the question is `settled`, plans that run side by side are dropped, and their parent
    goes on.
    """

    def advance(
        plan: Actions, ended_well: Any, then: Callable[[], None], dropped: Callable[[], bool]
    ) -> None:
        try:
            move = None if dropped() else plan.send(ended_well)
        except StopIteration:
            move = None

        def resume(ended_well: bool) -> None:
            advance(plan, ended_well, then, dropped)

        if move is None:
            then()
        elif isinstance(move, Action):
            start(move, resume)
        else:
            side_by_side(move, resume)

    def side_by_side(plans: list[Actions], resume: Callable[[bool], None]) -> None:
        running = set(plans)

        def ended(plan: Actions) -> None:
            running.remove(plan)
            if settled() or not running:
                resume(True)

        for plan in plans:
            advance(plan, None, partial(ended, plan), settled)
        if not plans:
            resume(True)

    advance(plan, None, lambda: None, lambda: False)
