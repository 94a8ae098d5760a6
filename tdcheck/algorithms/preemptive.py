"""Priority rules that may interrupt a job."""

from collections.abc import Iterator, Mapping, Sequence

from tdcheck.algorithms.base import Algorithm, TieBreak, first, running
from tdcheck.algorithms.keys import Hold, Key, Yielding, key_parts
from tdcheck.model.jobs import Job, values_of
from tdcheck.model.numbers import Number
from tdcheck.model.objectives import MAKESPAN, Objective
from tdcheck.model.preemption import following, has_fixed_times, preempted
from tdcheck.model.schedule import Schedule
from tdcheck.specification.functions import check_parameters, name_of
from tdcheck.usercode.tracing.sandbox import uncached


class PreemptiveRule(Algorithm):
    """This is not a `PriorityRule`, so that no engine assumes of it what holds of those."""

    preempts = True
    yields_to: Yielding | None = None
    not_before: Hold | None = None

    def __init__(self, key: Key) -> None:
        check_parameters(key, "job", "now")
        self.key, self.name = uncached(key), name_of(key)

    @property
    def code(self) -> Key:
        return self.key

    def _candidates(self, released: Sequence[Job], now: Number) -> list[Job]:
        keyed = [(key_parts(self.key(job, now)), job) for job in released]
        least = min(key for key, _ in keyed)
        return [job for key, job in keyed if key == least]

    def run(
        self, jobs: Sequence[Job], objective: Objective = MAKESPAN, ties: TieBreak = first
    ) -> Schedule:
        def choose(waiting: Mapping[int, Job], now: Number) -> int:
            chosen = ties(self._candidates(list(waiting.values()), now))
            return next(at for at, job in waiting.items() if job is chosen)

        has_fixed_times(jobs)  # This comes first, so that its error is not blamed on the key.
        with running(self.key, jobs):
            return preempted(jobs, choose)

    def runs(self, jobs: Sequence[Job], objective: Objective) -> Iterator[Schedule]:
        scripts: list[list[int]] = [[]]
        taken: list[int] = []

        def scripted(tied: Sequence[Job]) -> Job:
            kinds = list({(values_of(job), job.remaining): job for job in tied[::-1]}.values())
            if len(taken) == len(script):
                scripts.extend([*taken, at] for at in range(1, len(kinds)))
                script.append(0)
            taken.append(script[len(taken)])
            return kinds[taken[-1]]

        while scripts:
            script, taken = scripts.pop(), []
            yield self.run(jobs, objective, scripted)

    def produces(self, schedule: Schedule, jobs: Sequence[Job], objective: Objective) -> bool:
        planned = [(piece.job.index, piece.end) for piece in schedule.pieces]
        with running(self.key, jobs):
            run = following(jobs, planned, lambda job, *state: job in self._candidates(*state))
        return run == schedule
