"""Each argument of the Coq library, applied to one claim."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from tdcheck.engines.coq import lockstep, syntax
from tdcheck.engines.coq.lemmas import certified
from tdcheck.engines.coq.model import Job, library
from tdcheck.engines.coq.script import NOW, SHARED, Script, T
from tdcheck.engines.coq.statement import Statement
from tdcheck.engines.coq.syntax import E, NotExportable, Piece, every, maximum, piece, variable
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node

_LONGEST_TAIL = 12


def exchange(script: Script) -> list[str]:
    statement, model = script.statement, script.statement.model
    if statement.rule.holds_back or model.has_slots:
        raise NotExportable("the Coq library's exchange is for one machine, with no waiting")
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


def busy_block(script: Script) -> list[str]:
    if script.statement.cost != "makespan":
        raise NotExportable("the last busy block bounds the makespan alone")

    def busy(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        return [], script.statement.begins(j, NOW) <= k.ready(NOW)

    n = script.statement.values["n"]
    return script.at_most(
        syntax.real_power(1 + script.beta, n - 1),
        "last_block _ _ _ _ _ Both beta _ _ _",
        SHARED,
        script.on_choice("the_choice", [], busy),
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

    def due(j: Job) -> Piece:
        return maximum((1 + j.rate) * j.ready(NOW), factor * j.alpha)

    def passed_over(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        return [k.alpha < j.alpha], due(j) <= (1 + k.rate) * k.release

    def late(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        premises = [k.finish(k.release) <= T, (rho - 1) * T < due(j)]
        return premises, (j.alpha <= k.alpha) & (script.end(j) <= (1 + beta) * NOW + j.alpha)

    job = script.job("j")
    return script.within(
        rho,
        f"delayed _ _ _ _ _ Both beta {factor} {rho} _ _ _ _ _",
        SHARED,
        script.show("the_factor", [], [], (rho >= 2) & ((rho - 1) * factor >= 1)),
        script.show("the_end", [job, NOW], [NOW >= 0], script.end(job) <= due(job) + job.alpha),
        script.on_choice("the_early_step", [], passed_over),
        script.on_choice("the_late_step", [T], late),
    )


class Argument(NamedTuple):
    """`part` of the library states its hypotheses with the definitions in `unfolded`."""

    apply: Callable[[Script], list[str]]
    part: str
    unfolded: str = ""
    counts: bool = True


# By the names that the prover records.
ARGUMENTS = {
    "exchange": Argument(exchange, "exchange", "next second", counts=False),
    "lockstep": Argument(lockstep.lockstep, "lockstep", lockstep.UNFOLDED),
    "busy-block": Argument(busy_block, "blocks"),
    "merge": Argument(merge, "merge"),
    "delayed": Argument(delayed, "delayed", "due"),
}


def proof_by(name: str, statement: Statement, given: Mapping[str, Node]) -> str:
    """The parts of the library that it needs, the lemmas and the theorem."""
    apply, part, unfolded, counts = ARGUMENTS[name]
    script = Script(statement, given, unfolded)
    tactics = [*(script.side_by_side() if counts else []), *apply(script)]
    parts = [library("counting"), library(part), "End Argument.\n"] if counts else [library(part)]
    body = "".join(f"  {each}\n" for each in tactics)
    theorem = f"Theorem claim_holds : claim.\nProof.\n{body}Qed.\n"
    return "\n".join([*parts, *script.lemmas, theorem])
