"""Checking claims and algorithms on a pool of workers."""

from collections.abc import Callable, Sequence
from pathlib import Path

from tdcheck.algorithms.base import Algorithm
from tdcheck.checking import plan, work
from tdcheck.checking.inquiry import Inquiry, Options
from tdcheck.checking.results import ONLY_FUZZED, Result
from tdcheck.checking.scopes import NOTHING
from tdcheck.checking.verdicts import result_of
from tdcheck.claims.base import Theorem, Verdict, leaves
from tdcheck.errors import InputError
from tdcheck.files.catalogue import Target
from tdcheck.files.output import slug, write_atomically
from tdcheck.files.store import Store
from tdcheck.findings.kinds import Agreement, Campaign, Undecided
from tdcheck.model.objectives import Objective
from tdcheck.proof.coq.file import HOW_TO_GET, compiler
from tdcheck.proof.second_opinion import TO_GET_CVC5, has_cvc5
from tdcheck.specification.instances import Instances
from tdcheck.tasks.pool import Pool, Task


def check(targets: Sequence[Target], options: Options, store: Store, pool: Pool) -> list[Result]:
    """One result for each target, from what was established when the pool stopped."""
    if options.cross_check and not (has_cvc5() or compiler()):
        raise InputError(f"--cross-check needs cvc5 or Coq: {TO_GET_CVC5}, or {HOW_TO_GET}")
    inquiries = [_inquiries(target, options, store, pool) for target in targets]
    for parts in inquiries:
        for inquiry in parts:
            plan.begin(inquiry)
    pool.run()
    return list(map(result_of, targets, inquiries))


def _inquiries(target: Target, options: Options, store: Store, pool: Pool) -> list[Inquiry]:
    has_parts = isinstance(target.claim, Theorem)
    return [
        Inquiry(leaf, target.id, leaf.id if has_parts else "", options, store, pool)
        for leaf in leaves(target.claim)
    ]


def check_algorithms(
    algorithms: Sequence[Algorithm],
    objective: Objective,
    over: Instances,
    options: Options,
    store: Store,
    pool: Pool,
) -> Callable[[], list[Result]]:
    """Compare each algorithm's symbolic runs with its real ones. Call the result after the run."""
    seeds = [entry.witness.instance for entry in store.entries() if entry.witness.instance]
    campaign = Campaign(
        options.seed, options.examples, options.n, options.betas, bool(options.betas), seeds
    )
    outcomes: dict[int, tuple[list[Agreement | Undecided | str | None], Instances]] = {}

    def begin(at: int, space: Instances) -> None:
        heard: list[Agreement | Undecided | str | None] = []
        outcomes[at] = heard, space
        arguments = (algorithms[at], campaign, objective, space)
        task = Task(algorithms[at].name, work.compare_runs, arguments, heard.append, heard.append)
        task.on_read = lambda names: begin(at, space.varying(names))
        pool.submit(task)

    for at, algorithm in enumerate(algorithms):
        begin(at, over.used_by(objective, algorithm))
    return lambda: [
        _agreement(algorithms[at].name, heard[0], space) for at, (heard, space) in outcomes.items()
    ]


def _agreement(name: str, outcome: Agreement | Undecided | str | None, over: Instances) -> Result:
    verdict, scope = Verdict.UNKNOWN, NOTHING
    detail = outcome.reason if isinstance(outcome, Undecided) else str(outcome)
    if isinstance(outcome, Agreement):
        verdict = Verdict.REFUTED if outcome.difference else Verdict.UNKNOWN
        scope = f"tested on {outcome.tried} instances"
        if premises := over.premises():
            scope += f", with {' and '.join(premises)}"
        detail = outcome.difference or f"{ONLY_FUZZED} extra and nothing missing"
    title = f"The symbolic and the real runs of {name} agree"
    return Result(
        claim=f"runs-agree/{name}",
        verdict=verdict,
        scope=scope,
        detail=detail,
        is_only_fuzzed=isinstance(outcome, Agreement) and not outcome.difference,
        title=title,
    )


def export_obligations(results: Sequence[Result], folder: Path) -> int:
    """Write the problems that the verdicts rest on, and say how many there are."""
    count = 0
    for result in results:
        for leaf in result.leaves():
            stem = slug(result.claim) + ("" if leaf is result else f"--{slug(leaf.claim)}")
            for number, obligation in enumerate(leaf.obligations, 1):
                name = f"{stem}--{number:02}-{slug(obligation.name)[:50]}.smt2"
                write_atomically(folder / name, obligation.script)
                count += 1
    return count
