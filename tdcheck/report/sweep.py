"""A sweep as a terminal table, CSV, JSON or a plot."""

import csv
import io
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from tdcheck.discovery.sweep import Conjecture, Sweep, SweepCell, least_fitted
from tdcheck.files.documents import present, worst_document
from tdcheck.findings.constants import hinges
from tdcheck.findings.first_release import premises_of
from tdcheck.model.display import printable
from tdcheck.model.numbers import Exact, exact_text, rounded_text, short_text
from tdcheck.pictures.images import canvas, rendered
from tdcheck.report import terminal
from tdcheck.symbolic.values import Real, Sym, approximation

_MARKERS = "osD^vP*X<>"
_DASHES = ("--", ":", "-.")


def _beta(cell: SweepCell) -> Exact:
    assert cell.problem.beta is not None
    return cell.problem.beta


def _scope(sweep: Sweep) -> list[str]:
    return premises_of([cell.problem for cell in sweep.cells])


def _hinges(cell: SweepCell) -> list[str]:
    return list(hinges(cell.problem.algorithm, cell.worst.witness)) if cell.worst.witness else []


def _bound_text(value: Real) -> str:
    """A term in e has no exact digits, so it is rounded and marked."""
    if isinstance(value, Sym):
        return "≈" + rounded_text(approximation(value), 12)
    return exact_text(value)


def sweep_document(sweep: Sweep) -> dict[str, Any]:
    problem = sweep.cells[0].problem
    cells = [
        {"n": cell.problem.n, "beta": exact_text(_beta(cell)), **worst_document(cell.worst)}
        | {"bounds": {name: _bound_text(value) for name, value in cell.bounds.items()}}
        | present(reused=cell.reused, hinges=_hinges(cell))
        for cell in sweep.cells
    ]
    guesses = {"closed_form": sweep.formula, "family": sweep.family}
    return {
        "algorithm": problem.algorithm.name,
        "objective": problem.objective.name,
        **present(scope=", ".join(_scope(sweep))),
        "cells": cells,
        **{
            key: guess and {"status": "conjecture", **asdict(guess)}
            for key, guess in guesses.items()
        },
    }


def _inert(text: str) -> str:
    """A spreadsheet runs a cell that starts with one of these as a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{printable(text)}" if is_formula else printable(text)


def sweep_csv(sweep: Sweep) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    own = ["algorithm", "objective", "n", "beta", "ratio", "decimal", "status", "attained"]
    scope = [_inert(text)] if (text := ", ".join(_scope(sweep))) else []
    writer.writerow([*own, *map(_inert, sweep.claims), *("scope" for _ in scope)])
    for cell in sweep.cells:
        problem, worst = cell.problem, cell.worst
        ratio = (
            [exact_text(worst.ratio), rounded_text(worst.ratio, 10)] if worst.ratio else ["", ""]
        )
        attained = {True: "yes", False: "no", None: ""}[worst.attained]
        bounds = [
            _bound_text(cell.bounds[name]) if name in cell.bounds else "" for name in sweep.claims
        ]
        names = [_inert(problem.algorithm.name), problem.objective.name]
        question = [*names, problem.n, exact_text(_beta(cell))]
        writer.writerow([*question, *ratio, worst.status, attained, *bounds, *scope])
    return buffer.getvalue()


def _against_bounds(cell: SweepCell) -> str:
    """Name the bounds that the ratio breaks, or else the nearest one."""
    ratio, bounds = cell.worst.ratio, cell.bounds
    unbounded = cell.worst.status == "unbounded"
    broken = [name for name, value in bounds.items() if unbounded or (ratio and ratio > value)]
    names = broken or sorted(bounds, key=lambda name: approximation(bounds[name]))[:1]
    listed = (f"{rounded_text(approximation(bounds[name]))} ({name})" for name in names)
    return ("EXCEEDS " if broken else "") + ", ".join(listed)


def show_sweep(sweep: Sweep) -> None:
    problem = sweep.cells[0].problem
    premises = ", ".join([problem.objective.name, *_scope(sweep)])
    terminal.say(
        terminal.styled(f"worst ratio of {problem.algorithm.name}", "bold"), f": {premises}"
    )
    rows = []
    for cell in sweep.cells:
        worst = cell.worst
        ratio = (short_text(worst.ratio), rounded_text(worst.ratio)) if worst.ratio else ("", "")
        status = (
            "exact, not attained"
            if worst.status == "exact" and not worst.attained
            else worst.status
        )
        rows.append(
            [short_text(_beta(cell)), str(cell.problem.n), *ratio, status, _against_bounds(cell)]
        )
    header = ("β", "n", "ratio", "", "status", "claimed bound" if sweep.claims else "")
    terminal.table(rows, header, right=(0, 1, 2))
    terminal.say()
    hinging = [
        ("constant", f"β = {short_text(_beta(cell))}, n = {cell.problem.n}: {hinge}")
        for cell in sweep.cells
        for hinge in _hinges(cell)
    ]
    terminal.table([*hinging, *_guesses(sweep)])


def _guesses(sweep: Sweep) -> Iterator[tuple[str, str]]:
    def standing(guess: Conjecture) -> str:
        where = f" for {guess.when}" if guess.when else ""
        return (
            f"a conjecture{where}: fitted to {guess.fitted} cells, borne out by {guess.tested} more"
        )

    if sweep.formula is None:
        least = least_fitted(sweep.cells[0].problem)
        sizes = {c.problem.n for c in sweep.cells if c.worst.status == "exact"} - {*range(least)}
        lack = f" (a guess needs exact cells at three sizes from n = {least})"
        yield "closed form", "nothing fits" + (lack if len(sizes) < 3 else "")
    else:
        yield "closed form", sweep.formula.text
        proved = "; proved as an upper bound" if sweep.formula.proved_as_bound else ""
        yield "", standing(sweep.formula) + proved
    if sweep.family is not None:
        yield "family", f"(release, α) of job {sweep.family.text}"
        yield "", standing(sweep.family)
    elif sweep.cells[0].problem.is_home:  # In other models none is sought.
        yield "family", "nothing fits"


def sweep_image(sweep: Sweep, kind: str) -> bytes:
    """Filled marks are exact and hollow ones lower bounds. Thin lines are the claimed bounds."""
    cells = [cell for cell in sweep.cells if cell.worst.ratio and cell.worst.ratio < 1e300]
    ratios = [float(cell.worst.ratio or 0) for cell in cells] or [1.0]
    with canvas(7.5, 4.5) as figure:
        axes = figure.subplots()
        for at, beta in enumerate(dict.fromkeys(map(_beta, cells))):
            _draw_column(axes, [cell for cell in cells if _beta(cell) == beta], sweep, at)
        axes.plot([], [], "ko", markerfacecolor="white", label="hollow: lower bound")
        for at, name in enumerate(sweep.claims):
            axes.plot([], [], _DASHES[at % 3], color="black", linewidth=0.9, label=printable(name))
        problem = sweep.cells[0].problem
        title = f"{printable(problem.algorithm.name)}: worst {problem.objective.name} ratio"
        title = "\n".join(filter(None, (title, printable(", ".join(_scope(sweep))))))
        axes.set(xlabel="jobs n", ylabel="ratio", title=title)
        if max(ratios) > 30 * min(ratios):
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
        else:  # A loose bound must not flatten the curves.
            axes.set_ylim(top=min(axes.get_ylim()[1], 1.6 * max(ratios)), bottom=0.95 * min(ratios))
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside right upper", frameon=False)
        return rendered(figure, kind)


def _draw_column(axes: Any, cells: list[SweepCell], sweep: Sweep, at: int) -> None:
    style = {"color": f"C{at % 10}", "marker": _MARKERS[at % len(_MARKERS)], "markersize": 5}

    def points(chosen: list[SweepCell]) -> tuple[list[int], list[float]]:
        ratios = [float(cell.worst.ratio or 0) for cell in chosen]
        return [cell.problem.n for cell in chosen], ratios

    axes.plot(*points(cells), label=f"β = {short_text(_beta(cells[0]))}", **style)
    rough = [cell for cell in cells if cell.worst.status != "exact"]
    axes.plot(*points(rough), linestyle="", markerfacecolor="white", **style)
    for turn, name in enumerate(sweep.claims):
        bounded = [cell for cell in cells if name in cell.bounds]
        values = [float(min(approximation(cell.bounds[name]), Exact(10**300))) for cell in bounded]
        axes.plot(
            points(bounded)[0], values, _DASHES[turn % 3], color=style["color"], linewidth=0.9
        )
