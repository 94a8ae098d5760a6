"""What the induction over positions in `theorem.v` asks of one claim."""

from tdcheck.claims.schedules import REFERENCE, RULE_TOTALS, TOTALS
from tdcheck.proof.arguments.lockstep.axiom import advanced, is_among
from tdcheck.proof.arguments.totals import ANY_SCHEDULE_FACTS, State, extended, totals_formula
from tdcheck.proof.coq import syntax
from tdcheck.proof.coq.script import SHARED, Export, N, Script, T
from tdcheck.proof.coq.syntax import CoqTerm, E, NotExportable, piece, relation, variable
from tdcheck.proof.coq.translation import InCoq, translated

# These are the fields of the record `totals`, in order, by the names that an invariant uses.
_FIELDS = dict(
    zip(
        (*TOTALS, "growth"),
        ("last_end", "all_ends", "work", "idle", "latest", "longest", "growth"),
        strict=True,
    )
)


def _totals(pattern: str) -> State:
    return {name: variable(pattern.format(field)) for name, field in _FIELDS.items()}


def _of_reference(totals: State) -> State:
    return {REFERENCE + name: value for name, value in totals.items()}


def _known(totals: State, beta: CoqTerm) -> list[CoqTerm]:
    facts = [totals_formula(text)({**totals, "beta": beta}, InCoq()) for text in ANY_SCHEDULE_FACTS]
    return [*(each >= 0 for each in totals.values()), *facts]


def tactics(script: Script) -> list[str]:
    statement, beta = script.statement, script.beta
    if "invariant" not in script.given:
        raise NotExportable("the proof names no invariant")

    def invariant(mine: State, theirs: State) -> CoqTerm:
        names = {**statement.values, **mine, **_of_reference(theirs)}
        return translated(script.given["invariant"], names.get)

    script.lemmas.append(
        f"Definition invariant ({statement.binders.strip()} n : R) (mine theirs : totals) :=\n"
        f"  {invariant(_totals('{} mine'), _totals('{} theirs')).text}.\n"
    )
    mine, theirs, nothing = _totals("own_{}"), _totals("ref_{}"), dict.fromkeys(_FIELDS, piece(0))
    both = [tuple(mine.values()), tuple(theirs.values())]
    chosen, rival, job = map(script.job, ("chosen", "rival", "j"))
    signs = [mine[name] >= 0 for name in RULE_TOTALS]
    state = [*signs, *_known(theirs, beta), invariant(mine, theirs)]
    now, after = mine["makespan"], extended(theirs, job, T)
    step = [*state, *_known(after, beta), theirs["makespan"] <= T, job.release <= T]
    step += [*is_among(rival, _of_reference(after)), statement.prefers(chosen, rival, now)]
    kept = invariant(advanced(mine, chosen, statement.begins(chosen, now)), after)
    head = f"_ _ _ _ _ Both beta _ (invariant{statement.binders} {N}) _ _"
    common = [
        SHARED,
        script.show("the_base", [], [], invariant(nothing, nothing)),
        script.show("the_step", [*both, chosen, rival, job, T], step, kept),
        script.show("the_rate", [], [], beta >= 0),
    ]
    rho, n, grown = statement.bound, statement.values["n"], 1 + mine["growth"]
    power = syntax.real_power(1 + beta, n)
    try:
        known = [*state, grown <= power] if "Rpower" in rho.text else state
        each = script.show("the_end", both, known, now <= rho * theirs["makespan"])
        return script.within(rho, f"lockstep_everywhere {head} _ _ _", *common, each)
    except NotExportable:
        same_jobs = relation(mine["total_alpha"], "==", theirs["total_alpha"])
        state += [same_jobs, relation(grown, "==", power), (n * beta > 1) | (grown <= E)]
    cost, at = statement.cost, TOTALS.index(statement.cost)
    goal = f"fun a0 a1 b0 b1 : R => a{at} <= {script.instance(rho)} * b{at}"
    common.append(script.show("the_end", both, state, mine[cost] <= rho * theirs[cost]))
    return [f"refine (lockstep_at_end {head} ({goal}) _ _).", *(f"- {each}." for each in common)]


EXPORT = Export(
    tactics,
    ("sums", "counting"),
    unfolded=f"invariant signed known among add nothing {' '.join(_FIELDS.values())}",
)
