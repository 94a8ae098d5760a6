"""The lemmas that an argument's theorem in Coq asks of one claim, and the tactics that use them.

They are the steps of the argument's axiom, run on Coq text. If a step differed from the theorem's
hypothesis, Coq would reject the file.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files
from typing import NamedTuple, TypeAlias

from tdcheck.formulas.formula import Formula
from tdcheck.proof.coq.lemmas import lemma
from tdcheck.proof.coq.model import CoqJob, library
from tdcheck.proof.coq.statement import Statement
from tdcheck.proof.coq.syntax import CoqTerm, NotExportable, every, variable
from tdcheck.proof.coq.translation import translated
from tdcheck.proof.kernel.rule_setting import Choice
from tdcheck.proof.kernel.setting import Cited, Demand
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node

N = "(INR (length ref))"
_SIZES = {"n": N, "m": "(INR machines)"}
NOW, T = variable("now"), variable("t")
SHARED = "intros j Valid; apply Valid"
# A hypothesis quantifies over numbers, jobs, and records of numbers.
Bound: TypeAlias = Sequence[CoqTerm | tuple[CoqTerm, ...]]


class Script:
    """The lemmas of one proof, and the tactics that use them."""

    def __init__(self, statement: Statement, given: Mapping[str, Node], unfolded: str) -> None:
        self.statement, self.given = statement, given
        self._unfolded = " ".join(["valid key begins lex", *statement.model.defined, unfolded])
        self.lemmas: list[str] = []
        self._jobs: dict[CoqJob, str] = {}
        j, k = self.job("j"), self.job("k")
        start, preferred = statement.begins(j, NOW), Cited("key", statement.prefers(j, k, NOW))
        self.choice = Choice(NOW, j, k, start, j.finish(start), statement.key(k, NOW), preferred)

    def job(self, name: str) -> CoqJob:
        fields = {field: variable(f"{name}_{field}") for field in self.statement.model.fields}
        job = CoqJob(**fields | self.statement.fixed())
        self._jobs[job] = name
        return job

    def number(self, name: str, default: int) -> CoqTerm:
        """The number that tdcheck's own proof chose."""
        node = self.given.get(name, terms.constant(default))
        return translated(node, self.statement.values.get)

    def ratio(self, text: str) -> CoqTerm:
        return self.statement.at(Formula(text, self.statement.claim.names), self.statement.values)

    def show(self, name: str, bound: Bound, premises: Sequence[CoqTerm], goal: CoqTerm) -> str:
        """A tactic for "for all of `bound`, the premises give the goal"."""
        statement, fixed = self.statement, self.statement.fixed()
        patterns, free, replaced, valid = [], [], [], []
        for each in bound:
            if isinstance(each, CoqJob):
                names = {field: f"{self._jobs[each]}_{field}" for field in statement.model.fields}
                valid += [*statement.signs(each), *statement.valid(each)]
                replaced += [names[field] for field in fixed]
                free += [name for field, name in names.items() if field not in fixed]
                patterns.append(f"[{' '.join(names.values())}]")
            elif isinstance(each, tuple):
                free += map(str, each)
                patterns.append(f"[{' '.join(map(str, each))}]")
            else:
                free.append(each.text)
                patterns.append(each.text)
        sizes = [_SIZES[each] for each in statement.sizes]
        variables = [*statement.parameters, *statement.sizes, *free]
        self.lemmas.append(lemma(name, variables, [statement.range, *valid, *premises], goal))
        tactics = [f"clear - Range{statement.binders}"]
        if patterns:
            tactics.append(f"intros {' '.join(patterns)}")
        tactics += [f"cbv [{self._unfolded.strip()}]", "unpack"]
        if replaced:
            tactics.append(f"subst {' '.join(replaced)}")
        use = f"use ({' '.join([name, *statement.parameters, *sizes, *free])})"
        return "; ".join([*tactics, use])

    def meet(self, name: str, bound: Bound, *demands: Demand) -> str:
        """A tactic for a hypothesis that consists of these demands of the axiom."""
        given = [NOW >= 0] if NOW in bound else []
        goals = []
        for demand in demands:
            given += [each.condition if isinstance(each, Cited) else each for each in demand.given]
            goals += demand.goal if isinstance(demand.goal, list) else [demand.goal]
        return self.show(name, bound, list(dict.fromkeys(given)), every(goals))

    def on_choice(self, name: str, more: Bound, *demands: Demand) -> str:
        """A tactic for demands on `choice`, and on any more numbers."""
        return self.meet(name, [self.choice.chosen, self.choice.rival, NOW, *more], *demands)

    def opening(self, run: str = "Run") -> list[str]:
        return [
            f"intros{self.statement.quantified} (Range & Jobs & Own & {run} & Ref & Feasible).",
            "rewrite <- (Permutation_length Ref), size_of_jobs in *. cbv zeta.",
        ]

    def side_by_side(self) -> list[str]:
        """The opening of an argument that counts."""
        statement, job = self.statement, self.job("j")
        if not statement.model.is_home:
            raise NotExportable(
                "the Coq library has this argument for one machine, the default law, and makespan "
                "or total completion time"
            )
        signs = self.show("the_signs", [job], [], every([each >= 0 for each in job[:3]]))
        return [
            *self.opening(),
            f"assert (Both : side_by_side (valid{statement.binders}) key begins own ref).",
            "{ apply (set_up _ _ _ jobs); auto.",
            f"  - {signs}.",
            "  - intros. unfold begins. eauto using Rle_trans, Rmax_l. }",
        ]

    def enough(self, rho: CoqTerm) -> str:
        return self.show("the_bound", [], [], rho <= self.statement.bound)

    def within(self, rho: CoqTerm, theorem: str, *tactics: str) -> list[str]:
        """Conclude from a theorem that bounds both costs by rho."""
        side = "proj1" if self.statement.cost == "makespan" else "proj2"
        return self.at_most(rho, f"{side} ({theorem})", *tactics)

    def at_most(self, rho: CoqTerm, theorem: str, *tactics: str) -> list[str]:
        """Conclude from a theorem that bounds the claim's cost by rho."""
        return [
            f"apply (weaker _ _ {self.instance(rho)}); [| apply (costs_nonneg _ _ _ _ _ Both) |].",
            f"2: {{ {self.enough(rho)}. }}",
            f"refine ({theorem}).",
            *(f"- {each}." for each in tactics),
        ]

    def instance(self, value: CoqTerm) -> str:
        return re.sub(r"\b[nm]\b", lambda size: _SIZES[size[0]], str(value))

    @property
    def beta(self) -> CoqTerm:
        if not self.statement.shared:
            raise NotExportable("this argument of the Coq library needs one rate for all jobs")
        return self.statement.values["beta"]


class Export(NamedTuple):
    """How an argument's `theorem.v` is applied to a claim.

    parts: the files of the library that it needs. unfolded: the definitions in its hypotheses.
    """

    tactics: Callable[[Script], list[str]]
    parts: Sequence[str] = ()
    unfolded: str = ""
    on_machines: bool = False

    def proof(self, argument: str, statement: Statement, given: Mapping[str, Node]) -> str:
        """The parts of the library, the argument's theorem, the lemmas, and the claim's proof."""
        if statement.model.has_slots and not self.on_machines:
            raise NotExportable("the Coq library has this argument for one machine")
        script, tactics = Script(statement, given, self.unfolded), []
        own = files(f"tdcheck.proof.arguments.{argument}") / "theorem.v"
        texts = [*map(library, self.parts), own.read_text(encoding="utf-8")]
        if "counting" in self.parts:  # It opens a section in which the two schedules are given.
            texts.append("End Argument.\n")
            tactics += script.side_by_side()
        body = "".join(f"  {each}\n" for each in [*tactics, *self.tactics(script)])
        theorem = f"Theorem claim_holds : claim.\nProof.\n{body}Qed.\n"
        return "\n".join([*texts, *script.lemmas, theorem])
