"""Each argument of the Coq library, applied to one claim.

The library asks a few things of the rule and the bound. Each is written here once more, on
numbers, and becomes a lemma. If the two spellings differed, Coq would reject the file.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from tdcheck.engines.coq import syntax
from tdcheck.engines.coq.lemmas import certified, lemma
from tdcheck.engines.coq.statement import Job, Statement
from tdcheck.engines.coq.syntax import E, NotExportable, Piece, maximum, piece, relation, variable
from tdcheck.engines.coq.translation import translated
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node

_N = "(INR (length ref))"
_LONGEST_TAIL = 12
_NOW, _T = variable("now"), variable("t")
_UNFOLDED = "valid key begins finish lex release alpha rate"


class Script:
    """The lemmas of one proof, and the tactics that use them."""

    def __init__(self, statement: Statement, given: Mapping[str, Node], unfolded: str) -> None:
        self.statement, self.given, self._unfolded = statement, given, f"{_UNFOLDED} {unfolded}"
        self.lemmas: list[str] = []
        self._jobs: dict[Job, str] = {}

    def job(self, name: str) -> Job:
        fields = {field: variable(f"{name}_{field}") for field in Job._fields}
        job = Job(**fields | self.statement.fixed())
        self._jobs[job] = name
        return job

    def number(self, name: str, default: Fraction | int) -> Piece:
        """What tdcheck's own proof chose."""
        node = self.given.get(name, terms.constant(default))
        return translated(node, self.statement.values.get)

    def show(
        self,
        name: str,
        bound: Sequence["Job | Totals | Piece"],
        premises: Sequence[Piece],
        goal: Piece,
    ) -> str:
        """A tactic for "for all of `bound`, the premises give the goal"."""
        statement, fixed = self.statement, self.statement.fixed()
        patterns, free, replaced, valid = [], [], [], []
        for each in bound:
            if isinstance(each, Job):
                names = {field: f"{self._jobs[each]}_{field}" for field in Job._fields}
                valid += statement.valid(each)
                replaced += [names[field] for field in fixed]
                free += [name for field, name in names.items() if field not in fixed]
                patterns.append(f"[{' '.join(names.values())}]")
            elif isinstance(each, Totals):
                free += map(str, each)
                patterns.append(f"[{' '.join(map(str, each))}]")
            else:
                free.append(each.text)
                patterns.append(each.text)
        variables = [*statement.parameters, "n", *free]
        self.lemmas.append(lemma(name, variables, [statement.range, *valid, *premises], goal))
        return "; ".join(
            [
                "clear - Range",
                *[f"intros {' '.join(patterns)}"] * bool(patterns),
                f"cbv [{self._unfolded.strip()}]",
                "unpack",
                *[f"subst {' '.join(replaced)}"] * bool(replaced),
                f"use ({' '.join([name, *statement.parameters, _N, *free])})",
            ]
        )

    def on_choice(self, name: str, more: Sequence[Piece], goal: "Goal") -> str:
        """Of a job `j` whose key is no larger than that of `k`."""
        j, k = self.job("j"), self.job("k")
        premises, conclusion = goal(j, k)
        chosen = [_NOW >= 0, self.statement.prefers(j, k, _NOW)]
        return self.show(name, [j, k, _NOW, *more], [*chosen, *premises], conclusion)

    def end(self, job: Job, now: Piece = _NOW) -> Piece:
        return job.finish(self.statement.begins(job, now))

    def within(self, rho: Piece, theorem: str, *tactics: str) -> list[str]:
        """From a theorem that bounds both costs by rho."""
        side = "proj1" if self.statement.cost == "makespan" else "proj2"
        enough = self.show("the_bound", [], [], rho <= self.statement.bound)
        return [
            f"apply (weaker _ _ {self.instance(rho)}); [| apply (costs_nonneg _ _ _ _ _ Both) |].",
            f"2: {{ {enough}. }}",
            f"refine ({side} ({theorem})).",
            *(f"- {each}." for each in tactics),
        ]

    def instance(self, value: Piece) -> str:
        return re.sub(r"\bn\b", _N, str(value))

    @property
    def beta(self) -> Piece:
        if not self.statement.shared:
            raise NotExportable("this argument of the Coq library needs one rate for all jobs")
        return self.statement.values["beta"]


Goal = Callable[[Job, Job], tuple[list[Piece], Piece]]
_SHARED = "intros j Valid; apply Valid"


def exchange(script: Script) -> list[str]:
    if script.statement.rule.holds_back:
        raise NotExportable("the Coq library's exchange is for rules that do not wait on purpose")
    summed = int(script.statement.cost != "makespan")

    def swap(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        first, second = j.finish(j.ready(_T)), k.finish(k.ready(_T))
        ends = k.finish(k.ready(first)), j.finish(j.ready(second))
        sums = piece(summed) * (first + ends[0]) <= piece(summed) * (second + ends[1])
        return [_NOW <= _T], (ends[0] <= ends[1]) & sums

    enough = script.show("the_bound", [], [], script.statement.bound >= 1)
    return [
        f"apply (weaker _ _ 1); [| apply (costs_nonneg _ _ _ _ _ Both) | {enough}].",
        f"unshelve epose proof (exchange _ _ _ _ _ Both {1 - summed} {summed} _ _ _) as Best.",
        "- clear; lra.",
        "- reflexivity.",
        f"- {script.on_choice('the_swap', [_T], swap)}.",
        "- generalize Best; clear; lra.",
    ]


def merge(script: Script) -> list[str]:
    beta = script.beta
    x, inverse = 1 + beta, piece(1) / beta

    def ends_first(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        return [k.finish(k.release) < script.end(j)], script.end(j) <= x * _NOW + k.alpha

    common = [script.show("the_rate", [], [], beta > 0), _SHARED]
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
        return maximum((1 + j.rate) * j.ready(_NOW), factor * j.alpha)

    def passed_over(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        return [k.alpha < j.alpha], due(j) <= (1 + k.rate) * k.release

    def late(j: Job, k: Job) -> tuple[list[Piece], Piece]:
        premises = [k.finish(k.release) <= _T, (rho - 1) * _T < due(j)]
        return premises, (j.alpha <= k.alpha) & (script.end(j) <= (1 + beta) * _NOW + j.alpha)

    job = script.job("j")
    return script.within(
        rho,
        f"delayed _ _ _ _ _ Both beta {factor} {rho} _ _ _ _ _",
        _SHARED,
        script.show("the_factor", [], [], (rho >= 2) & ((rho - 1) * factor >= 1)),
        script.show("the_end", [job, _NOW], [_NOW >= 0], script.end(job) <= due(job) + job.alpha),
        script.on_choice("the_early_step", [], passed_over),
        script.on_choice("the_late_step", [_T], late),
    )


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
        f"Definition invariant{statement.binders} (n : R) mine theirs :=\n  {text}.\n"
    )
    mine, theirs, nothing = totals("own_{}"), totals("ref_{}"), Totals(*[piece(0)] * len(_FIELDS))
    chosen, rival, job = map(script.job, ("chosen", "rival", "j"))
    state = [*mine.signed(), *theirs.known(beta), invariant(mine, theirs)]
    after = theirs.add(job, _T)
    step = [
        *state,
        *after.known(beta),
        theirs.makespan <= _T,
        job.release <= _T,
        rival.finish(rival.release) <= after.makespan,
        rival.alpha <= after.max_alpha,
        rival.release <= after.max_release,
        statement.prefers(chosen, rival, mine.makespan),
    ]
    kept = invariant(mine.add(chosen, statement.begins(chosen, mine.makespan)), after)
    head = f"_ _ _ _ _ Both beta _ (invariant{statement.binders} {_N}) _ _"
    common = [
        _SHARED,
        script.show("the_base", [], [], invariant(nothing, nothing)),
        script.show("the_step", [mine, theirs, chosen, rival, job, _T], step, kept),
    ]
    rho, n = statement.bound, statement.values["n"]
    try:
        each = script.show("the_end", [mine, theirs], state, mine.makespan <= rho * theirs.makespan)
        return script.within(rho, f"lockstep_everywhere {head} _ _", *common, each)
    except NotExportable:
        state += [
            relation(mine.total_alpha, "==", theirs.total_alpha),
            relation(1 + mine.growth, "==", syntax.real_power(1 + beta, n)),
            (n * beta > 1) | (1 + mine.growth <= E),
        ]
    at = Totals._fields.index(statement.cost)
    goal = f"fun a0 a1 b0 b1 : R => a{at} <= {script.instance(rho)} * b{at}"
    common.append(script.show("the_rate", [], [], beta >= 0))
    common.append(script.show("the_end", [mine, theirs], state, mine[at] <= rho * theirs[at]))
    return [f"refine (lockstep_at_end {head} ({goal}) _ _).", *(f"- {each}." for each in common)]


class Argument(NamedTuple):
    """`unfolded`: the definitions that its part of the library states its hypotheses with."""

    apply: Callable[[Script], list[str]]
    unfolded: str


ARGUMENTS = {
    "lockstep": Argument(lockstep, f"invariant signed known among add nothing {' '.join(_FIELDS)}"),
    "exchange": Argument(exchange, "next"),
    "merge": Argument(merge, ""),
    "delayed": Argument(delayed, "due"),
}


def proof_by(name: str, statement: Statement, given: Mapping[str, Node]) -> str:
    """The lemmas and the theorem."""
    script = Script(statement, given, ARGUMENTS[name].unfolded)
    job = script.job("j")
    signs = script.show("the_signs", [job], [], syntax.every([each >= 0 for each in job]))
    tactics = [
        f"intros{statement.binders} jobs own ref (Range & Jobs & Own & Run & Ref & Feasible).",
        "rewrite <- (Permutation_length Ref), size_of_jobs in *. cbv zeta.",
        f"assert (Both : side_by_side (valid{statement.binders}) key begins own ref).",
        "{ apply (set_up _ _ _ jobs); auto.",
        f"  - {signs}.",
        "  - intros. unfold begins. eauto using Rle_trans, Rmax_l. }",
        *ARGUMENTS[name].apply(script),
    ]
    body = "".join(f"  {each}\n" for each in tactics)
    return "\n".join([*script.lemmas, f"Theorem claim_holds : claim.\nProof.\n{body}Qed.\n"])
