"""Guessing a family of instances from witnesses of several sizes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from tdcheck.claims.witness import Witness
from tdcheck.formulas.formula import Formula
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact

_NAMES = ("j", "n", "beta", "eps")
_TOLERANCE = Fraction(1, 20)
_SEGMENTS = ("j = 1", "1 < j < n", "j = n")


def _candidates() -> list[Formula]:
    """List formulas for a value in units of the largest α, the simplest first."""
    exponents = ("(j - 1)", "j", "(j - 2)", "(n - j)", "(n - 1)")
    bodies = ["1"] + [
        shape.format(exponent)
        for shape in ("((1 + beta)^{} - 1)/beta", "(1 + beta)^{}")
        for exponent in exponents
    ]
    scaled = (
        f"{body}{scale}"
        for scale in ("", "/(1 + beta)", "*(1 + beta)", "/(1 + beta)^2")
        for body in bodies
    )
    return [Formula(text.removeprefix("1*"), _NAMES) for text in ("0", *scaled)]


@dataclass(frozen=True)
class GuessedFamily:
    """`jobs` has the release and α of job j in each segment. `eps` is small and positive."""

    jobs: tuple[tuple[str, str], ...]

    def member(self, n: int, beta: Exact) -> Instance:
        values = {"n": Exact(n), "beta": beta, "eps": Exact(1, 10**4 * n) / (1 + beta) ** n}
        formulas = [[Formula(text, _NAMES) for text in pair] for pair in self.jobs]
        rows = (
            [each(values | {"j": Exact(j)}) for each in formulas[_segment(j, n)]]
            for j in range(1, n + 1)
        )
        return Instance(rows, beta)

    def __str__(self) -> str:
        rows = list(zip(_SEGMENTS, self.jobs, strict=True))
        if self.jobs[1] == self.jobs[2]:
            rows[1:] = [("j > 1", self.jobs[1])]
        return "; ".join(f"{where}: ({release}, {alpha})" for where, (release, alpha) in rows)


def _segment(j: int, n: int) -> int:
    return 0 if j == 1 else 2 if j == n else 1


def guesses(witnesses: Sequence[Witness]) -> Iterator[GuessedFamily]:
    """Families that the witnesses resemble, with the small changes that strict choices need."""
    samples: dict[tuple[int, int], list[tuple[dict[str, Exact], Fraction]]] = defaultdict(list)
    for witness in witnesses:
        assert witness.instance is not None
        jobs = sorted(witness.instance.jobs, key=lambda job: (job.release, -job.alpha))
        unit = max(job.alpha for job in jobs) or 1
        for j, job in enumerate(jobs, 1):
            values = {"j": Exact(j), "n": Exact(len(jobs)), "beta": job.beta}
            for side, value in enumerate((job.release, job.alpha)):
                samples[_segment(j, len(jobs)), side].append((values, value / unit))
    candidates = _candidates()
    texts = {
        slot: next(
            (each.text for each in candidates if all(_near(each(v), seen) for v, seen in listed)),
            None,
        )
        for slot, listed in samples.items()
        if all(values["beta"] for values, _ in listed)
    }
    if len(texts) < 2 * len(_SEGMENTS) or None in texts.values():
        return
    for later, drift in product(("", " + eps", " - eps"), ("", " + (n - j)*eps", " + j*eps")):
        rows = []
        for segment in range(len(_SEGMENTS)):
            release, alpha = str(texts[segment, 0]), str(texts[segment, 1])
            release = _nudged(release, later) if segment else release
            rows.append((release, alpha if alpha == "0" else alpha + drift))
        yield GuessedFamily(tuple(rows))


def _near(expected: Fraction, seen: Fraction) -> bool:
    return abs(expected - seen) <= _TOLERANCE * (expected or 1)


def _nudged(text: str, change: str) -> str:
    return ("eps" if "+" in change else text) if text == "0" else text + change
