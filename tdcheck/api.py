"""The commands, as Python functions."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from tdcheck.algorithms.base import Algorithm
from tdcheck.checking.inquiry import Options
from tdcheck.checking.results import Result
from tdcheck.checking.verify import check
from tdcheck.claims.base import Claim
from tdcheck.discovery.search import DEFAULT_SECONDS, MAX_SIZE, find_bad_instance
from tdcheck.discovery.worst import find_worst
from tdcheck.errors import InputError
from tdcheck.files.catalogue import Target, find_targets
from tdcheck.files.store import NoStore, Store
from tdcheck.findings.kinds import WorstCase
from tdcheck.findings.problem import problem_of
from tdcheck.model.objectives import Objective
from tdcheck.specification.instances import Instances, rate_list
from tdcheck.tasks.pool import Pool, Resources
from tdcheck.usercode.loading.files import forget_files

T = TypeVar("T")


def _finished(pool: Pool, result: T) -> T:
    forget_files()
    if pool.interrupted:
        raise KeyboardInterrupt
    return result


def verify(
    claim: Claim | str,
    *,
    n: int | None = None,
    beta: object | Sequence[object] | None = None,
    timeout: float | None = None,
    store: str | Path | None = None,
    workers: int | None = None,
) -> Result:
    """Check one claim, given itself or by name. Only with `store` are files read or written."""
    targets = [Target(claim.id, claim)] if isinstance(claim, Claim) else find_targets([str(claim)])
    if len(targets) != 1:
        raise InputError(f"{claim} holds several claims; name one, as in {targets[0].address}")
    betas = () if beta is None else rate_list(beta, "beta")
    options = Options(n=n, betas=betas, limit_tasks=timeout is None)
    with Pool(Resources(timeout, workers)) as pool:
        (result,) = check(targets, options, Store(store) if store else NoStore(), pool)
    return _finished(pool, result)


def worst(
    algorithm: Algorithm | str,
    n: int,
    beta: object = None,
    *,
    objective: Objective | str = "makespan",
    over: Instances | None = None,
    timeout: float | None = None,
    workers: int | None = None,
) -> WorstCase:
    """Return the exact worst ratio over instances of n jobs, or a lower bound if time runs out."""
    problem = problem_of(algorithm, n, beta, objective, over)
    with Pool(Resources(timeout, workers)) as pool:
        return _finished(pool, find_worst(problem, pool))


def search(
    algorithm: Algorithm | str,
    n: int,
    beta: object = None,
    *,
    objective: Objective | str = "makespan",
    over: Instances | None = None,
    timeout: float = DEFAULT_SECONDS,
    seed: int = 0,
    workers: int | None = None,
) -> WorstCase:
    """Return the worst instance of n jobs found in the time, which bounds the ratio from below."""
    problem = problem_of(algorithm, n, beta, objective, over, MAX_SIZE)
    with Pool(Resources(timeout, workers)) as pool:
        return _finished(pool, find_bad_instance(problem, pool, seed, ()))
