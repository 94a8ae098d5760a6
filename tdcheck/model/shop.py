"""Where jobs run and how long they take there."""

from dataclasses import dataclass
from typing import Any

from tdcheck.errors import InputError
from tdcheck.model.numbers import Number

MAX_MACHINES = 64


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
        """Of a job that is only considered for this place."""
        return completion_time(start, job.alpha, job.beta)

    def run(self, job: Any, start: Number, position: int) -> Number:
        """Of a job that does run there."""
        return self.end(job, start, position)

    def fails(self, job: Any, start: Number, position: int) -> Any:
        """Of symbolic values: when `run` raises an error."""
        return False

    def __reduce_ex__(self, protocol: Any) -> Any:
        return "LINEAR"

    def __repr__(self) -> str:
        return f"<law {self.name}>"


LINEAR = Law()


@dataclass(frozen=True)
class Shop:
    """Identical machines, the law on each, and whether the optimum may interrupt a job."""

    machines: int = 1
    law: Law = LINEAR
    preemptive: bool = False

    def __post_init__(self) -> None:
        count = self.machines
        if not isinstance(count, int) or isinstance(count, bool) or not 1 <= count <= MAX_MACHINES:
            raise InputError(
                f"machines is {count!r}, and must be a whole number from 1 to {MAX_MACHINES}"
            )
        if not isinstance(self.law, Law):
            what = getattr(self.law, "__name__", type(self.law).__name__)
            raise InputError(f"{what} is no law: decorate a function with @law")
        if self.preemptive and (count > 1 or self.law is not LINEAR):
            raise InputError("preemption takes one machine and the default law")

    def words(self) -> list[str]:
        """What differs from the default."""
        machines = [f"{self.machines} machines"] * (self.machines > 1)
        law = [] if self.law is LINEAR else [self.law.words]
        return machines + law + ["preemption"] * self.preemptive


ONE_MACHINE = Shop()
