"""Worst ratios over a table of sizes and rates, and what can be guessed from them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice

from tdcheck.checking.work import prove
from tdcheck.claims.base import leaves
from tdcheck.claims.schedules import RatioClaim
from tdcheck.claims.witness import Witness, ratio_of
from tdcheck.discovery import closed_form, family_guess, passes
from tdcheck.discovery.worst import Outcomes, merged
from tdcheck.files.catalogue import catalogue
from tdcheck.files.cells import CellFolder
from tdcheck.findings.kinds import Proof, WorstCase
from tdcheck.findings.problem import Problem
from tdcheck.findings.sampling import sampled
from tdcheck.formulas.formula import Formula
from tdcheck.model.numbers import Exact, Number, exact_text
from tdcheck.model.optimum.bracket import optimum
from tdcheck.specification.instances import Instances
from tdcheck.tasks.pool import OUT_OF_TIME, Pool, Task
from tdcheck.usercode.shipping.behaviour import quietly

# New cells that test a guess have at most this many jobs; so have the members of a guessed family.
_PROBE_SIZE, _MEMBER_SIZE = 4, 8
_GUESSES_TRIED = 3
_SAMPLING_SECONDS = 0.5  # for all cells together


@dataclass(frozen=True)
class SweepCell:
    problem: Problem
    worst: WorstCase
    bounds: dict[str, Number]  # Each claim that speaks of this cell has its bound here.
    reused: bool = False


@dataclass(frozen=True)
class Conjecture:
    """`tested` cells were not used to find it, and all agree with it."""

    text: str
    when: str
    fitted: int
    tested: int
    proved_as_bound: bool = False


@dataclass
class Sweep:
    cells: list[SweepCell]
    claims: list[str]
    formula: Conjecture | None = None
    family: Conjecture | None = None


def claimed_bounds(problem: Problem) -> dict[str, RatioClaim]:
    """The catalogue's upper bounds that speak of these instances."""
    return {
        target.id: part
        for target in catalogue()
        for part in leaves(target.claim)
        if isinstance(part, RatioClaim)
        and not part.existential
        and (part.subject, part.cost) == (problem.algorithm, problem.objective)
        and (part.over == problem.space or (part.over == Instances() and problem.is_home))
    }


def least_fitted(problem: Problem) -> int:
    """A formula is not asked to fit the sizes at which each job can have a machine."""
    return problem.space.shop.machines + 1


class Sweeper:
    """Each cell gets `seconds`."""

    def __init__(
        self, pool: Pool, seconds: float, folder: CellFolder | None, claims: dict[str, RatioClaim]
    ) -> None:
        self._pool, self._seconds, self._folder, self._claims = pool, seconds, folder, claims

    def _bounds(self, problem: Problem) -> dict[str, Number]:
        values = {
            name: claim.limit(Exact(problem.n), problem.beta, m=problem.space.shop.machines)
            for name, claim in self._claims.items()
            if problem.beta or claim.allows_zero_rate
        }
        return {name: value for name, value in values.items() if value is not None}

    def sweep(self, problems: Sequence[Problem]) -> Sweep:
        cells = _with_samples(self._cells(problems))
        cells = [_raised_by_smaller(cell, cells) for cell in cells]
        claims = [name for name in self._claims if any(name in cell.bounds for cell in cells)]
        result = Sweep(cells, claims)
        least = least_fitted(problems[0])
        exact = [c for c in result.cells if c.worst.status == "exact" and c.problem.n >= least]
        covered = exact
        for conjecture, covered in islice(self._formulas(exact), 1):  # noqa: B007
            result.formula = self._with_proof(conjecture, problems[0])
        if problems[0].is_home:
            result.family = _family(covered, result.formula.when if result.formula else "")
        return result

    def _cells(self, problems: Sequence[Problem], keep: bool = True) -> list[SweepCell]:
        folder = self._folder if keep else None
        cells: dict[Problem, SweepCell] = {}
        bounds = {problem: self._bounds(problem) if keep else {} for problem in problems}

        def ended(problem: Problem, outcomes: Outcomes, reason: str | None) -> None:
            worst = merged([[*outcomes, reason]])
            cells[problem] = SweepCell(problem, worst, bounds[problem])
            # A lower bound is saved as having had its time, so it must have had it.
            had_its_time = reason in (None, OUT_OF_TIME) and not self._pool.stopping
            if folder is not None and (had_its_time or worst.status != "lower-bound"):
                folder.save(problem, worst, self._seconds)

        for problem in problems:
            if folder is not None and (stored := folder.load(problem, self._seconds)):
                cells[problem] = SweepCell(problem, stored, bounds[problem], reused=True)
                continue
            leads = folder.leads(problem) if folder is not None else []
            outcomes: Outcomes = [
                WorstCase(each.ratio, "lower-bound", None, each) for each in leads
            ]
            label = f"n = {problem.n}, β = {problem.beta}"
            task = Task(label, passes.solve_alone, (problem, leads), outcomes.append)
            task.on_end = partial(ended, problem, outcomes)
            task.priority, task.seconds = problem.n, self._seconds
            self._pool.submit(task)
        if folder is not None:
            folder.explain()
        self._pool.run()
        return [cells[problem] for problem in problems]

    def _formulas(self, cells: Sequence[SweepCell]) -> Iterator[tuple[Conjecture, list[SweepCell]]]:
        """Fit formulas without the largest size, and test them there and at new values of β."""
        table: dict[Fraction, dict[int, Fraction]] = {}
        for cell in cells:
            assert cell.problem.beta is not None and cell.worst.ratio is not None
            table.setdefault(cell.problem.beta, {})[cell.problem.n] = cell.worst.ratio
        training = {b: {n: v for n, v in col.items() if n < max(col)} for b, col in table.items()}
        tried = 0
        for fit in closed_form.fits(training):
            formula = Formula(fit.text, ("n", "beta"))
            covered = [cell for cell in cells if cell.problem.beta in fit.betas]
            if not _agrees(formula, covered) or (tried := tried + 1) > _GUESSES_TRIED:
                continue
            low, high = fit.betas[0], fit.betas[-1]
            least = least_fitted(covered[0].problem)
            sizes = range(least, max(least, _PROBE_SIZE) + 1) if fit.general else ()
            rates = {
                Exact(low + (high - low) * share) for share in (Fraction(2, 7), Fraction(9, 11))
            }
            new = [
                replace(covered[0].problem, n=n, beta=b)
                for b in sorted(rates - {*table})
                for n in sizes
            ]
            probes = [each for each in self._cells(new, keep=False) if each.worst.status == "exact"]
            if _agrees(formula, probes):
                tested = len(fit.betas) + len(probes)
                fitted = len(covered) - len(fit.betas)
                when = _range_text(fit.betas) + (f" and n >= {least}" if least > 2 else "")
                yield Conjecture(fit.text, when, fitted, tested), covered

    def _with_proof(self, conjecture: Conjecture, problem: Problem) -> Conjecture:
        claim = RatioClaim(
            "conjecture",
            problem.algorithm,
            conjecture.text,
            when=conjecture.when or None,
            objective=problem.objective,
            over=problem.space,
        )
        outcomes: list[object] = []
        self._pool.submit(Task("induction", prove, (claim,), outcomes.append, seconds=10))
        self._pool.run()
        return replace(
            conjecture, proved_as_bound=any(isinstance(each, Proof) for each in outcomes)
        )


def _with_samples(cells: Sequence[SweepCell]) -> list[SweepCell]:
    """A cell that found nothing, or never started, gets a lower bound from real runs."""
    empty = [cell.problem for cell in cells if cell.worst.witness is None]
    with quietly():
        found = {problem: sampled(problem, _SAMPLING_SECONDS / len(empty)) for problem in empty}
    return [_with_witness(cell, found.get(cell.problem)) for cell in cells]


def _with_witness(cell: SweepCell, witness: Witness | None) -> SweepCell:
    if witness is None:
        return cell
    return replace(cell, worst=replace(cell.worst, ratio=witness.ratio, witness=witness))


def _raised_by_smaller(cell: SweepCell, cells: Sequence[SweepCell]) -> SweepCell:
    """An unfinished cell is at least what the witnesses of its column give when padded."""
    problem = cell.problem
    if cell.worst.status != "lower-bound":
        return cell
    column = (c for c in cells if c.problem.beta == problem.beta and c.problem.n <= problem.n)
    best = problem.best_padded(each.worst.witness for each in column if each.worst.witness)
    return _with_witness(cell, best)


def _agrees(formula: Formula, cells: Sequence[SweepCell]) -> bool:
    return all(
        formula({"n": Exact(cell.problem.n), "beta": cell.problem.beta}) == cell.worst.ratio
        for cell in cells
    )


def _range_text(fitted: Sequence[Fraction]) -> str:
    """A guess is not stretched beyond the least and the largest β that bear it out."""
    low, high = exact_text(fitted[0]), exact_text(fitted[-1])
    return f"beta == {low}" if low == high else f"{low} <= beta <= {high}"


def _family(cells: Sequence[SweepCell], when: str) -> Conjecture | None:
    """Fit a family to the witnesses of one size, and run it on every other cell."""
    cells = [cell for cell in cells if cell.problem.n <= _MEMBER_SIZE]
    for size in sorted({cell.problem.n for cell in cells} - {2}, reverse=True):
        witnesses = [c.worst.witness for c in cells if c.problem.n == size and c.worst.witness]
        for sample in (witnesses, *([each] for each in witnesses)):
            for family in family_guess.guesses(sample):
                if len(sample) < len(cells) and all(_reaches(family, cell) for cell in cells):
                    return Conjecture(str(family), when, len(sample), len(cells) - len(sample))
    return None


def _reaches(family: family_guess.GuessedFamily, cell: SweepCell) -> bool:
    """Whether the member has the cell's ratio, or is within 1% where no instance attains that."""
    problem, worst = cell.problem, cell.worst
    assert problem.beta is not None and worst.ratio is not None
    instance = family.member(problem.n, problem.beta)
    best = optimum(instance.jobs, problem.objective).order
    listed = range(problem.n)
    # Ties fall for the earlier job, for the later one, or against the first alone.
    orders = (listed, listed[::-1], [*listed[1:], 0])
    found = [problem.witness_on(instance, order, best) for order in orders]
    reached = max((ratio_of(each) for each in found if each), default=0)
    return reached >= worst.ratio * (1 if worst.attained else Fraction(99, 100))
