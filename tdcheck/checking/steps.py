"""Following a plan: a generator that yields what to do next, and goes on when that has ended."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Step:
    """One task for a worker. With `optional_seconds` it may fail, or be given up, unremarked."""

    what: str
    function: Callable[..., Iterable[Any]]
    arguments: tuple[Any, ...]
    priority: float
    optional_seconds: float | None = None


# Yielding a step gives back whether it ran to its end. Plans yielded in a list run side by side.
Steps: TypeAlias = Generator["Step | list[Steps]", bool, None]
Start: TypeAlias = Callable[[Step, Callable[[bool], None]], None]


def only(step: Step) -> Steps:
    yield step


def follow(plan: Steps, start: Start, then: Callable[[], None] = lambda: None) -> None:
    """`start` begins a step and calls back at its end; if it never does, the plan stops there."""

    def take(move: Step | list[Steps] | None) -> None:
        if move is None:
            then()
        elif isinstance(move, Step):
            start(move, resume)
        else:
            _side_by_side(move, start, lambda: resume(True))

    def resume(ended_well: bool) -> None:
        try:
            move = plan.send(ended_well)
        except StopIteration:
            move = None
        take(move)

    take(next(plan, None))


def _side_by_side(plans: list[Steps], start: Start, then: Callable[[], None]) -> None:
    running = set(plans)

    def watched(plan: Steps) -> Steps:
        yield from plan
        running.remove(plan)

    for plan in plans:
        follow(watched(plan), start, lambda: None if running else then())
    if not plans:
        then()
