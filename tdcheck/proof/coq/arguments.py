"""Each argument of the Coq library, applied to one claim."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from tdcheck.proof.coq import lockstep, syntax
from tdcheck.proof.coq.lemmas import certified
from tdcheck.proof.coq.model import Job, library
from tdcheck.proof.coq.script import NOW, SHARED, Script, T
from tdcheck.proof.coq.statement import Statement
from tdcheck.proof.coq.syntax import (
    E,
    NotExportable,
    Piece,
    every,
    maximum,
    piece,
    relation,
    variable,
)
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node

_LONGEST_TAIL = 12


def exchange(script: Script) -> list[str]:
    statement, model = script.statement, script.statement.model
    if statement.rule.holds_back:
        raise NotExportable("the Coq library's exchange is for rules that do not wait on purpose")
    last = model.cost == "makespan"
    join = "second" if last else model.join
    due = "(fun _ stop => stop)" if model.objective.total else "due"

    def next_end(job: Job, now: Piece) -> Piece:
        return model.finish(job, job.ready(now))

    def pair(j: Job, k: Job) -> tuple[Piece, Piece]:
        """When the two end, and what they cost."""
        first = next_end(j, T)
        costs = model.due(j, first), model.due(k, end := next_end(k, first))
        return end, end if last else maximum(*costs) if join == "Rmax" else costs[0] + costs[1]

    def swap(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        return [NOW <= T], every([a <= b for a, b in zip(pair(j, k), pair(k, j), strict=True)])

    enough, job, s = script.enough(piece(1)), script.job("j"), variable("s")
    ends = [model.finish(job, start) for start in (s, T)]
    sooner, later = (model.due(job, end) for end in ends)
    rises = every([s <= ends[0], ends[0] <= ends[1], sooner >= 0, sooner <= later])
    head = f"exchange _ key {join} {due} (fun t => {'t' if last else '0'}) _ _ _ _"
    return [
        *script.opening(),
        f"unshelve epose proof ({head} _ _ _ Jobs Own Run Ref Feasible) as Best.",
        "- clear; joining.",
        "- clear; intros; lra.",
        f"- {script.show('the_law', [job, s, T], [job.release <= s, s <= T], rises)}.",
        f"- {script.on_choice('the_swap', [T], swap)}.",
        f"- rewrite !{'as_makespan' if last else 'as_fold'} in Best.",
        f"  apply (weaker _ _ 1); [apply Best | apply Best | {enough}].",
    ]


def _never_idle(script: Script) -> str:
    begins = script.statement.begins
    return script.on_choice("the_choice", [], lambda j, k: ([], begins(j, NOW) <= k.ready(NOW)))


def loads(script: Script) -> list[str]:
    statement, model, j = script.statement, script.statement.model, script.job("j")
    if model.join != "Rmax":
        raise NotExportable("the argument by loads is for the largest of the jobs' costs")
    m, rho, best = statement.values["m"], statement.bound, variable("best")
    size, end = model.finish(j, piece(0)), model.finish(j, T)
    fixed = [
        relation(end, "==", T + size),
        size >= 0,
        j.release >= 0,
        T + size <= model.due(j, end),
    ]
    waited = m * maximum(NOW - j.release, piece(0)) + syntax.minimum(NOW, j.release) + size
    known = [NOW >= 0, waited <= m * best, j.release <= T, model.due(j, end) <= best]
    within = model.due(j, model.finish(j, statement.begins(j, NOW))) <= rho * best
    head = f"loads _ key begins due machines {script.instance(rho)} _ _ _ _ _ _ _ _"
    return [
        *script.opening("Valid & Run"),
        f"refine ({head} Jobs Own Valid Run Ref Feasible).",
        f"- {script.show('the_count', [], [], (m >= 1) & (rho >= 0))}.",
        f"- {script.show('the_law', [j, T], [j.release <= T], every(fixed))}.",
        "- reflexivity.",
        f"- {_never_idle(script)}.",
        f"- {script.show('the_end', [j, NOW, T, best], known, within)}.",
    ]


def busy_block(script: Script) -> list[str]:
    if script.statement.cost != "makespan":
        raise NotExportable("the last busy block bounds the makespan alone")

    n = script.statement.values["n"]
    return script.at_most(
        syntax.real_power(1 + script.beta, n - 1),
        "last_block _ _ _ _ _ Both beta _ _ _",
        SHARED,
        _never_idle(script),
        script.show("the_count", [], [], n >= 1),
    )


def merge(script: Script) -> list[str]:
    beta = script.beta
    x, inverse = 1 + beta, piece(1) / beta

    def ends_first(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        return [k.finish(k.release) < script.end(j)], script.end(j) <= x * NOW + k.alpha

    common = [script.show("the_rate", [], [], beta > 0), SHARED]
    common.append(script.on_choice("the_choice", [], ends_first))
    head = "_ _ _ _ _ Both beta _ _ _"
    most = syntax.call("ceil", inverse)
    ratios = {
        "merge_e": E,
        "merge_power": syntax.real_power(x, inverse),
        "merge_sharp": syntax.real_power(x, most) / (beta * most),
    }
    for theorem, rho in ratios.items():
        try:
            return script.within(rho, f"{theorem} {head}", *common)
        except NotExportable:
            continue
    return _short_tails(script, head, common)


def _short_tails(script: Script, head: str, common: list[str]) -> list[str]:
    """Where the premise keeps β from 0, or n small, each length of the tail is a lemma."""
    beta, rho, n = script.beta, script.statement.bound, script.statement.values["n"]
    for longest in range(1, _LONGEST_TAIL + 1):
        few = (rho >= 1) & ((beta * longest >= 1) | (n <= longest))
        if certified([script.statement.range], few)[0]:
            break
    else:
        raise NotExportable("no sum of hypotheses puts the bound above (1 + β)^(1/β)")
    numerals = "rewrite ?(INR_IZR_INZ (S _)); cbv [Z.of_nat Pos.of_succ_nat Pos.succ]"
    tails = []
    for length in range(1, longest + 1):
        u, power = beta * length, (1 + beta) ** length
        covered = (u + power - 1 <= rho * u) | (power <= rho * u)
        shown = script.show(f"the_tail_of_{length}", [], [n >= length, u < 1 + beta], covered)
        tails.append(f"apply Forall_cons; [unfold covers; {numerals}; {shown} |]")
    return script.within(
        rho,
        f"merge_short {head} {longest} _ _ _",
        *common,
        f"{numerals}; {script.show('the_longest_tail', [], [], few)}",
        ";\n    ".join(["cbv [seq]", *tails, "apply Forall_nil"]),
    )


def delayed(script: Script) -> list[str]:
    beta, factor = script.beta, script.number("factor", 1)
    value = terms.value_of(factor.node)
    rho = piece(1 + max(value, 1 / value)) if value else 1 + maximum(factor, piece(1) / factor)

    def level(j: Job) -> Piece:
        return maximum((1 + j.rate) * j.ready(NOW), factor * j.alpha)

    def passed_over(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        return [k.alpha < j.alpha], level(j) <= (1 + k.rate) * k.release

    def late(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        premises = [k.finish(k.release) <= T, (rho - 1) * T < level(j)]
        return premises, (j.alpha <= k.alpha) & (script.end(j) <= (1 + beta) * NOW + j.alpha)

    job = script.job("j")
    return script.within(
        rho,
        f"delayed _ _ _ _ _ Both beta {factor} {rho} _ _ _ _ _",
        SHARED,
        script.show("the_factor", [], [], (rho >= 2) & ((rho - 1) * factor >= 1)),
        script.show("the_end", [job, NOW], [NOW >= 0], script.end(job) <= level(job) + job.alpha),
        script.on_choice("the_early_step", [], passed_over),
        script.on_choice("the_late_step", [T], late),
    )


class Argument(NamedTuple):
    """Its `parts` of the library state their hypotheses with the definitions in `unfolded`."""

    apply: Callable[[Script], list[str]]
    parts: str
    unfolded: str = ""
    on_machines: bool = False


# By the names that the prover records.
ARGUMENTS = {
    "exchange": Argument(exchange, "exchange", "next second"),
    "lockstep": Argument(lockstep.lockstep, "sums counting lockstep", lockstep.UNFOLDED),
    "busy-block": Argument(busy_block, "sums counting blocks"),
    "merge": Argument(merge, "sums counting merge"),
    "delayed": Argument(delayed, "sums counting delayed", "level"),
    "loads": Argument(loads, "sums loads", "beyond", on_machines=True),
}


def proof_by(argument: Argument, statement: Statement, given: Mapping[str, Node]) -> str:
    """The parts of the library that it needs, the lemmas and the theorem."""
    if statement.model.has_slots and not argument.on_machines:
        raise NotExportable("the Coq library has this argument for one machine")
    script, parts = Script(statement, given, argument.unfolded), argument.parts.split()
    counts = "counting" in parts
    tactics = [*(script.side_by_side() if counts else []), *argument.apply(script)]
    body = "".join(f"  {each}\n" for each in tactics)
    theorem = f"Theorem claim_holds : claim.\nProof.\n{body}Qed.\n"
    return "\n".join([*map(library, parts), *["End Argument.\n"] * counts, *script.lemmas, theorem])
