"""The Coq library's induction over positions, with the invariant that tdcheck found."""

from typing import NamedTuple

from tdcheck.proof.coq import syntax
from tdcheck.proof.coq.model import Job
from tdcheck.proof.coq.script import SHARED, N, Script, T
from tdcheck.proof.coq.syntax import E, NotExportable, Piece, maximum, piece, relation, variable
from tdcheck.proof.coq.translation import translated


class Totals(NamedTuple):
    """The library's record, under the names that an invariant uses."""

    makespan: Piece
    total_completion: Piece
    total_alpha: Piece
    total_idle: Piece
    max_release: Piece
    max_alpha: Piece
    growth: Piece

    def add(self, job: Job, start: Piece) -> "Totals":
        return Totals(
            job.finish(start),
            self.total_completion + job.finish(start),
            self.total_alpha + job.alpha,
            self.total_idle + start - self.makespan,
            maximum(self.max_release, job.release),
            maximum(self.max_alpha, job.alpha),
            (1 + job.rate) * (1 + self.growth) - 1,
        )

    def signed(self) -> list[Piece]:
        return [each >= 0 for each in (*self[:3], self.growth)]

    def known(self, beta: Piece) -> list[Piece]:
        end, ends, work, idle, latest, longest, _ = self
        return [
            *(each >= 0 for each in self),
            longest <= work,
            idle + work <= end,
            (1 + beta) * latest <= end,
            end <= ends,
            relation((1 + beta) * (end - idle), "==", beta * ends + work),
        ]


_FIELDS = ("last_end", "all_ends", "work", "idle", "latest", "longest", "growth")
UNFOLDED = f"invariant signed known among add nothing {' '.join(_FIELDS)}"


def lockstep(script: Script) -> list[str]:
    statement, beta = script.statement, script.beta
    if "invariant" not in script.given:
        raise NotExportable("the proof names no invariant")

    def invariant(mine: Totals, theirs: Totals) -> Piece:
        names = mine._asdict() | {f"ref_{name}": each for name, each in theirs._asdict().items()}
        return translated(script.given["invariant"], (statement.values | names).get)

    def totals(pattern: str) -> Totals:
        return Totals(*(variable(pattern.format(field)) for field in _FIELDS))

    text = invariant(totals("{} mine"), totals("{} theirs")).text
    script.lemmas.append(
        f"Definition invariant ({statement.binders.strip()} n : R) (mine theirs : totals) :=\n"
        f"  {text}.\n"
    )
    mine, theirs, nothing = totals("own_{}"), totals("ref_{}"), Totals(*[piece(0)] * len(_FIELDS))
    chosen, rival, job = map(script.job, ("chosen", "rival", "j"))
    state = [*mine.signed(), *theirs.known(beta), invariant(mine, theirs)]
    after = theirs.add(job, T)
    step = [
        *state,
        *after.known(beta),
        theirs.makespan <= T,
        job.release <= T,
        rival.finish(rival.release) <= after.makespan,
        rival.alpha <= after.max_alpha,
        rival.release <= after.max_release,
        statement.prefers(chosen, rival, mine.makespan),
    ]
    kept = invariant(mine.add(chosen, statement.begins(chosen, mine.makespan)), after)
    head = f"_ _ _ _ _ Both beta _ (invariant{statement.binders} {N}) _ _"
    common = [
        SHARED,
        script.show("the_base", [], [], invariant(nothing, nothing)),
        script.show("the_step", [mine, theirs, chosen, rival, job, T], step, kept),
    ]
    rho, n = statement.bound, statement.values["n"]
    common.append(script.show("the_rate", [], [], beta >= 0))
    power = syntax.real_power(1 + beta, n)
    try:
        known = [*state, *[1 + mine.growth <= power] * ("Rpower" in rho.text)]
        each = script.show("the_end", [mine, theirs], known, mine.makespan <= rho * theirs.makespan)
        return script.within(rho, f"lockstep_everywhere {head} _ _ _", *common, each)
    except NotExportable:
        state += [
            relation(mine.total_alpha, "==", theirs.total_alpha),
            relation(1 + mine.growth, "==", power),
            (n * beta > 1) | (1 + mine.growth <= E),
        ]
    at = Totals._fields.index(statement.cost)
    goal = f"fun a0 a1 b0 b1 : R => a{at} <= {script.instance(rho)} * b{at}"
    common.append(script.show("the_end", [mine, theirs], state, mine[at] <= rho * theirs[at]))
    return [f"refine (lockstep_at_end {head} ({goal}) _ _).", *(f"- {each}." for each in common)]
