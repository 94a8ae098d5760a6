"""`tdcheck fuzz`."""

import click

from tdcheck.algorithms.registry import ALGORITHMS, resolve
from tdcheck.checking.inquiry import Options
from tdcheck.checking.results import exit_code
from tdcheck.checking.verify import check, check_algorithms
from tdcheck.cli import shared
from tdcheck.cli.exits import INTERRUPTED
from tdcheck.cli.verify import show
from tdcheck.errors import InputError
from tdcheck.files.catalogue import catalogue, find_targets, with_steps
from tdcheck.files.store import Store
from tdcheck.model.numbers import Exact
from tdcheck.specification.functions import objective_of
from tdcheck.specification.instances import Instances
from tdcheck.tasks.pool import Resources


def _names_algorithm(name: str) -> bool:
    return name in ALGORITHMS or (".py:" in name and "::" not in name)


@click.command("fuzz", short_help="Try random cases on claims and algorithms.")
@click.argument("names", nargs=-1, metavar="[TARGET]...")
@shared.seed
@click.option(
    "--examples", type=click.IntRange(1), default=1000, metavar="N", help="Cases for each target."
)
@shared.narrowing
@click.option("--steps", is_flag=True, help="Fuzz the steps of the printed proofs too.")
@shared.objective
@shared.over
@shared.witnesses
@shared.resources
@shared.as_json
def command(
    names: tuple[str, ...],
    seed: int,
    examples: int,
    n: int | None,
    betas: tuple[Exact, ...],
    steps: bool,
    objective: str,
    over: Instances,
    witnesses: Store,
    resources: Resources,
    as_json: bool,
) -> int:
    """Try random cases on claims and algorithms; by default on all of them.

    For an algorithm, this compares its symbolic runs with its real ones. Finding nothing proves
    nothing, so the best outcome is `unknown`.
    """
    targets = find_targets([name for name in names if not _names_algorithm(name)])
    algorithms = [resolve(name) for name in names or ALGORITHMS if _names_algorithm(name)]
    if (objective != "makespan" or over != Instances()) and (targets or not names):
        raise InputError("a claim has its own objective and model; name only algorithms with these")
    targets = with_steps(targets if names else catalogue(), steps)
    options = Options(n, betas, seed, examples, only_fuzz=True, limit_tasks=False)
    with shared.working(resources) as pool:
        agreements = check_algorithms(
            algorithms, objective_of(objective), over, options, witnesses, pool
        )
        results = check(targets, options, witnesses, pool) + agreements()
    show(results, targets, as_json)
    return INTERRUPTED if pool.interrupted else exit_code(each.verdict for each in results)
