"""A family's member of symbolic size, as a few groups of jobs with a formula each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tdcheck.findings.record import sentence
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Exact
from tdcheck.proof.failures import Stuck
from tdcheck.proof.reading.interpreter.library import JobView
from tdcheck.proof.reading.interpreter.statements import Interpreter
from tdcheck.proof.reading.interpreter.values import Block, Parts, rational
from tdcheck.proof.sizes.indexed.atoms import Atoms, Sample, name_of
from tdcheck.specification.templates import AnonymousJob
from tdcheck.symbolic.terms import COMPARISONS
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import Real, Sym, all_of, first_case, formula, number


@dataclass(frozen=True, eq=False)
class Group:
    """A group has at least one job. `generic` is the one that comes after `step` others of it.

    `origin` counts, from 1, the generator's loop or single job that the group is from. Its j-th job
    has the place first + stride·j in the generator's list.
    """

    atoms: Atoms
    step: Sym
    size: Real
    generic: Job
    origin: int
    first: Real
    stride: int = 1

    def job(self, step: Real) -> Job:
        put, job = self.atoms.substitution((self.step, step)), self.generic
        return AnonymousJob(put(job.release), put(job.alpha), job.beta)

    def place(self, step: Real) -> Real:
        return self.first + self.stride * step

    def places(self, sample: Sample) -> list[int]:
        return [int(sample(self.place(Exact(step)))) for step in range(int(sample(self.size)))]

    def part(self, skipped: Real, size: Real) -> "Group":
        return replace(
            self, size=size, generic=self.job(skipped + self.step), first=self.place(skipped)
        )

    def reversed(self) -> "Group":
        last = self.size - 1
        generic = self.job(last - self.step)
        return replace(self, generic=generic, first=self.place(last), stride=-self.stride)

    @property
    def is_single(self) -> bool:
        return (self.size == 1) is True

    def __str__(self) -> str:
        first, last = (self.atoms.text(self.place(step) + 1) for step in (ZERO, self.size - 1))
        return f"job {first}" if self.is_single else f"jobs {first} to {last}"

    @property
    def described(self) -> str:
        job = self.job(j := self.atoms.whole("#j"))
        r, alpha = (self.atoms.text(t, **{name_of(j): "j"}) for t in (job.release, job.alpha))
        which = "has" if self.is_single else "have, for $j = 0, 1, …$,"
        return f"{sentence(str(self))} {which} the release {r} and the fixed time {alpha}."


def groups_of(reader: Interpreter, made: Any, beta: Real) -> list[Group]:
    """Group what the generator returned. Call it within `cases`, which may split on the sizes."""
    groups: list[Group] = []
    first: Real = ZERO
    for origin, part in enumerate(reader.parts(made), 1):
        for size, step, job in _pieces(reader, part, beta):
            groups.append(Group(reader.atoms, step, size, job, origin, first))
            first += size
    reader.paths.need(bool(groups), "each member has a job")
    return groups


def _pieces(reader: Interpreter, part: Any, beta: Real) -> Iterator[tuple[Real, Sym, Job]]:
    paths, step = reader.paths, reader.atoms.index("j")
    block = part if isinstance(part, Block) else Block(step, ZERO, ZERO, ((True, (part,)),))
    for piece in _cut(reader, block):
        size = Exact(1) if paths.knows(piece.size == 1) else piece.size
        at = piece.index_after(ZERO if (size == 1) is True else step)

        def job(piece: Block = piece, at: Real = at) -> tuple[Real, Real] | None:
            return _data(reader, reader.at_index(piece, at), beta)

        cases = reader.rounds(job, all_of([step >= 0, step < size]))
        if all(data is None for _, data in cases):
            continue
        if any(data is None for _, data in cases):
            raise Stuck("a loop leaves out jobs here and there")
        release, alpha = (first_case((g, data[i]) for g, data in cases if data) for i in (0, 1))
        yield size, step, AnonymousJob(release, alpha, beta)


def _cut(reader: Interpreter, block: Block) -> list[Block]:
    """Cut a block wherever a case starts or ends at a fixed index. No piece is empty."""
    paths = reader.paths
    if not paths.truth(block.size >= 1):
        return []
    for node in walk(formula(guard) for guard, _ in block.cases):
        if node.op not in COMPARISONS:
            continue
        difference = number(node.args[0])
        for edge in (block.index - difference, block.index + difference):
            if reader.atoms.mentions(edge, block.index) or not reader.atoms.is_whole(edge):
                continue
            below = (block.index - edge == difference) is True  # The test is index op edge.
            first = edge if (node.op == "<") == below else edge + 1
            for start in (edge, edge + 1) if node.op == "==" else (first,):
                if paths.truth(start > block.low) and paths.truth(start <= block.high):
                    halves = [replace(block, high=start - 1), replace(block, low=start)]
                    ordered = halves[::-1] if block.downwards else halves
                    return [piece for half in ordered for piece in _cut(reader, half)]
        if not reader.atoms.mentions(difference, block.index):
            paths.branch(node)
    return [block]


def _data(reader: Interpreter, parts: Parts, beta: Real) -> tuple[Real, Real] | None:
    if not parts:
        return None
    if len(parts) > 1 or isinstance(parts[0], Block):
        raise Stuck("a round of a loop makes several jobs; give each kind a loop of its own")
    fields: Sequence[Any] = (
        parts[0].data if isinstance(parts[0], JobView) else reader.stored(parts[0])
    )
    if len(fields) not in (2, 3):
        raise Stuck("a job is not (release, alpha)")
    release, alpha, *rate = (rational(reader.number(each)) for each in fields)
    reader.paths.need(all_of([release >= 0, alpha >= 0]), "no job has a negative time")
    reader.paths.need(all_of(each == beta for each in rate), "the jobs share one rate")
    return release, alpha
