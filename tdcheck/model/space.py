"""The instances that a claim or a search ranges over."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tdcheck.errors import InputError
from tdcheck.model.jobs import Instance, Job
from tdcheck.model.numbers import ZERO, Exact, non_negative, short_text

ANY_RATES = "any"


@dataclass(frozen=True, kw_only=True)
class Instances:
    """Premises on instances. By default the first release is 0 and all jobs share one β.

    release_times: at most this many distinct releases; 1 is a common release.
    zero_alpha: every α is 0. This implies `positive_releases`, or the first job would be void.
    positive_releases: every release is positive, in place of the first being 0.
    rates: each job has its own rate, from these values, or any positive one with "any".
    """

    release_times: int | None = None
    zero_alpha: bool = False
    positive_releases: bool = False
    rates: Sequence[object] | str | None = None

    def __post_init__(self) -> None:
        count = self.release_times
        if count is not None and (not isinstance(count, int) or count < 1):
            raise InputError(f"release_times is {count!r}, and must be a whole number from 1")
        if self.zero_alpha:
            object.__setattr__(self, "positive_releases", True)
        if self.rates is not None and self.rates != ANY_RATES:
            object.__setattr__(self, "rates", rate_list(self.rates, "rate"))

    @property
    def rate_set(self) -> tuple[Exact, ...]:
        """The values that a job's own rate is drawn from; empty if they are not listed."""
        return self.rates if isinstance(self.rates, tuple) else ()

    def admits(self, jobs: Sequence[Job]) -> bool:
        releases = {job.release for job in jobs}
        rates = {job.beta for job in jobs}
        if self.rates is None:
            rates_fit = len(rates) == 1
        else:
            rates_fit = rates <= set(self.rate_set) if self.rate_set else min(rates) > 0
        return (
            rates_fit
            and (min(releases) > 0) == self.positive_releases
            and len(releases) <= (self.release_times or len(jobs))
            and not (self.zero_alpha and any(job.alpha for job in jobs))
            and any(job.release or job.alpha for job in jobs)  # a positive optimum
        )

    def nearest(self, rows: Sequence[Sequence[Exact]]) -> Instance:
        """An instance near these (release, alpha, beta) that meets the premises on times."""
        least = min(row[0] for row in rows)
        floor = (least or Exact(1, 100)) if self.positive_releases else ZERO
        releases = [floor if row[0] == least else max(floor, row[0]) for row in rows]
        last = sorted(set(releases))[: self.release_times][-1]
        jobs = [
            [min(release, last), ZERO if self.zero_alpha else row[1], row[2]]
            for release, row in zip(releases, rows, strict=True)
        ]
        if not any(release or alpha for release, alpha, _ in jobs):
            jobs[0][1] = Exact(1)
        return Instance(jobs)

    def premises(self) -> list[str]:
        """In words, what differs from the default."""
        words = []
        if self.release_times == 1:
            words.append("a common release")
        elif self.release_times:
            words.append(f"at most {self.release_times} release times")
        if self.zero_alpha:
            words.append("α = 0")
        if self.positive_releases:
            words.append("positive releases")
        return words


def rate_list(values: object, what: str) -> tuple[Exact, ...]:
    """Distinct rates in rising order, from a list or from text such as `1/2,1,2`."""
    if isinstance(values, str):
        values = values.split(",")
    listed = values if isinstance(values, Iterable) else [values]
    rates = tuple(sorted({non_negative(value, what) for value in listed}))
    if not rates:
        raise InputError(f"no {what} is given")
    return rates


def set_text(values: Iterable[Exact]) -> str:
    return "{" + ", ".join(short_text(value) for value in values) + "}"
