"""Where jobs run and how long they take there.

A shop is a transition system: `step` takes the state of the machines to their state after one more
job. It serves exact, symbolic and float numbers alike, and nothing else says how a job is timed.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from tdcheck.errors import InputError
from tdcheck.model.numbers import ZERO, Exact, Number, non_negative, short_text

MAX_MACHINES = 64


def later(first: Number, second: Number) -> Number:
    """The larger of two times. Symbolic numbers give one term for it, and so do not branch."""
    if type(first) is Exact and type(second) is Exact:
        return first if first >= second else second
    if hasattr(first, "maximum"):
        return first.maximum(second)
    if hasattr(second, "maximum"):
        return second.maximum(first)
    return first if first >= second else second


def completion_time(start: Number, alpha: Number, beta: Number) -> Number:
    """The default law."""
    return (beta + 1) * start + alpha


class LawError(InputError):
    """A law is negative or undefined. Whoever knows the instance adds it."""


class Law:
    """When a job ends, given its start and its position on its machine, from 1."""

    name = "α + β·start"

    @property
    def words(self) -> str:
        return f"the law {self.name}"

    def end(self, job: Any, start: Number, position: int | None) -> Number:
        """When the job would end. It is only considered for this place, and need not run there."""
        return completion_time(start, job.alpha, job.beta)

    def run(self, job: Any, start: Number, position: int) -> Number:
        """When the job ends. It does run there, so a negative time is an error."""
        return self.end(job, start, position)

    def fails(self, job: Any, start: Number, position: int) -> Any:
        """The condition on symbolic values under which `run` raises an error."""
        return False

    def __reduce_ex__(self, protocol: Any) -> Any:
        return "LINEAR"

    def __repr__(self) -> str:
        return f"<law {self.name}>"


LINEAR = Law()


class Place(NamedTuple):
    """Where a job may go next: a machine that is free from `now`, and a position on it from 1."""

    now: Number
    position: int = 1
    machine: int = 0


class ShopState(NamedTuple):
    """When each machine is free, and how many jobs it has run."""

    free: tuple[Number, ...]
    counts: tuple[int, ...]

    @classmethod
    def empty(cls, machines: int, now: Number = ZERO) -> "ShopState":
        return cls((now,) * machines, (0,) * machines)

    def place(self, machine: int | None = None) -> Place:
        """The next place on this machine, or else on the lowest-numbered that is free first."""
        if machine is None:
            machine = min(range(len(self.free)), key=self.free.__getitem__) if self.free[1:] else 0
        return Place(self.free[machine], self.counts[machine] + 1, machine)

    def after(self, machine: int, end: Number) -> "ShopState":
        free, counts = list(self.free), list(self.counts)
        free[machine] = end
        counts[machine] += 1
        return ShopState(tuple(free), tuple(counts))


class Slot(NamedTuple):
    """Where and when one job runs."""

    machine: int
    start: Number
    end: Number


@dataclass(frozen=True)
class Shop:
    """Parallel machines, the law on each, and whether the optimum may interrupt a job.

    A machine's speed divides the law's time. `speeds` is empty if all are 1.
    """

    machines: int = 1
    law: Law = LINEAR
    preemptive: bool = False
    speeds: tuple[Number, ...] = ()

    def __post_init__(self) -> None:
        count = self.machines
        if not isinstance(count, int) or isinstance(count, bool) or not 1 <= count <= MAX_MACHINES:
            raise InputError(
                f"machines is {count!r}, and must be a whole number from 1 to {MAX_MACHINES}"
            )
        if not isinstance(self.law, Law):
            what = getattr(self.law, "__name__", type(self.law).__name__)
            raise InputError(f"{what} is no law: decorate a function with @law")
        if self.speeds and len(self.speeds) != count:
            raise InputError(f"machines is {count}, and there are {len(self.speeds)} speeds")
        if all(speed == 1 for speed in self.speeds):
            object.__setattr__(self, "speeds", ())
        if self.preemptive and (count > 1 or not self.is_linear):
            raise InputError("preemption takes one machine and the default law")

    @property
    def machines_are_alike(self) -> bool:
        """Whether a job's time is the law's on each machine, so that their numbers mean nothing."""
        return not self.speeds

    @property
    def is_linear(self) -> bool:
        """Whether a job takes α + β·start wherever it runs."""
        return self.law is LINEAR and self.machines_are_alike

    @property
    def distinct_machines(self) -> range:
        """The machines that must be told apart. Where all are alike, the first stands for all."""
        return range(1 if self.machines_are_alike else self.machines)

    @property
    def adds_time(self) -> bool:
        """Whether some machine spends time on a job to which the law gives none."""
        return any(self._on(machine, ZERO, ZERO) for machine in self.distinct_machines)

    def initial(self, now: Number = ZERO) -> ShopState:
        return ShopState.empty(self.machines, now)

    def step(
        self, state: ShopState, job: Any, machine: int | None = None, hold: Number = None
    ) -> tuple[ShopState, Slot]:
        """Run the job on this machine, or else on the first one free, and not before `hold`."""
        slot = self.slot(job, state.place(machine), hold)
        return state.after(slot.machine, slot.end), slot

    def slot(self, job: Any, place: Place, hold: Number = None) -> Slot:
        """The job's part in a step, for a caller that keeps the state of one machine itself."""
        now, position, machine = place
        start = job.start(now if hold is None else later(now, hold))
        return Slot(machine, start, self._on(machine, start, self.law.run(job, start, position)))

    def end(self, job: Any, start: Number, position: int | None, machine: int | None) -> Number:
        """When the job would end, if it started there and then."""
        return self._on(machine, start, self.law.end(job, start, position))

    def _on(self, machine: int | None, start: Number, end: Number) -> Number:
        """The end that the law gives, as this machine changes it."""
        if self.machines_are_alike:
            return end
        if machine is None or not 0 <= machine < self.machines:
            raise InputError("machines differ; write job.completion(now, machine=…), from 0")
        return start + (end - start) / self.speeds[machine]

    def words(self) -> list[str]:
        """The phrases by which a scope says how the shop differs from the default."""
        words = []
        if self.speeds:
            words.append(f"speeds {', '.join(map(short_text, self.speeds))}")
        elif self.machines > 1:
            words.append(f"{self.machines} machines")
        if self.law is not LINEAR:
            words.append(self.law.words)
        if self.preemptive:
            words.append("preemption")
        return words


def speed_list(given: object) -> tuple[Exact, ...]:
    """One speed for each machine, from a list or from text such as `1,2`."""
    listed = given.split(",") if isinstance(given, str) else given
    speeds = listed if isinstance(listed, Iterable) else [listed]
    read = tuple(non_negative(speed, "a speed") for speed in speeds)
    if not all(read):
        raise InputError("a speed is 0, and must be positive")
    return read


ONE_MACHINE = Shop()
