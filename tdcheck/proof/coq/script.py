"""The lemmas that an argument of the Coq library asks of one claim, and the tactics that use them.

What the library asks is written once more in Python, on numbers. If the two spellings differed,
Coq would reject the file.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from tdcheck.proof.coq.lemmas import lemma
from tdcheck.proof.coq.model import Job
from tdcheck.proof.coq.statement import Statement
from tdcheck.proof.coq.syntax import NotExportable, Piece, every, variable
from tdcheck.proof.coq.translation import translated
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node

N = "(INR (length ref))"
_SIZES = {"n": N, "m": "(INR machines)"}
NOW, T = variable("now"), variable("t")


class Script:
    """The lemmas of one proof, and the tactics that use them."""

    def __init__(self, statement: Statement, given: Mapping[str, Node], unfolded: str) -> None:
        self.statement, self.given = statement, given
        self._unfolded = " ".join(["valid key begins lex", *statement.model.defined, unfolded])
        self.lemmas: list[str] = []
        self._jobs: dict[Job, str] = {}

    def job(self, name: str) -> Job:
        fields = {field: variable(f"{name}_{field}") for field in self.statement.model.fields}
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
        bound: Sequence[Piece | tuple[Piece, ...]],
        premises: Sequence[Piece],
        goal: Piece,
    ) -> str:
        """A tactic for "for all of `bound`, the premises give the goal"."""
        statement, fixed = self.statement, self.statement.fixed()
        patterns, free, replaced, valid = [], [], [], []
        for each in bound:
            if isinstance(each, Job):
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
        return "; ".join(
            [
                f"clear - Range{statement.binders}",
                *[f"intros {' '.join(patterns)}"] * bool(patterns),
                f"cbv [{self._unfolded.strip()}]",
                "unpack",
                *[f"subst {' '.join(replaced)}"] * bool(replaced),
                f"use ({' '.join([name, *statement.parameters, *sizes, *free])})",
            ]
        )

    def on_choice(self, name: str, more: Sequence[Piece], goal: "Goal") -> str:
        """Of a job `j` whose key is no larger than that of `k`."""
        j, k = self.job("j"), self.job("k")
        premises, conclusion = goal(j, k)
        chosen = [NOW >= 0, self.statement.prefers(j, k, NOW)]
        return self.show(name, [j, k, NOW, *more], [*chosen, *premises], conclusion)

    def end(self, job: Job, now: Piece = NOW) -> Piece:
        return job.finish(self.statement.begins(job, now))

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

    def enough(self, rho: Piece) -> str:
        return self.show("the_bound", [], [], rho <= self.statement.bound)

    def within(self, rho: Piece, theorem: str, *tactics: str) -> list[str]:
        """From a theorem that bounds both costs by rho."""
        side = "proj1" if self.statement.cost == "makespan" else "proj2"
        return self.at_most(rho, f"{side} ({theorem})", *tactics)

    def at_most(self, rho: Piece, theorem: str, *tactics: str) -> list[str]:
        """From a theorem that bounds the claim's cost by rho."""
        return [
            f"apply (weaker _ _ {self.instance(rho)}); [| apply (costs_nonneg _ _ _ _ _ Both) |].",
            f"2: {{ {self.enough(rho)}. }}",
            f"refine ({theorem}).",
            *(f"- {each}." for each in tactics),
        ]

    def instance(self, value: Piece) -> str:
        return re.sub(r"\b[nm]\b", lambda size: _SIZES[size[0]], str(value))

    @property
    def beta(self) -> Piece:
        if not self.statement.shared:
            raise NotExportable("this argument of the Coq library needs one rate for all jobs")
        return self.statement.values["beta"]


Goal = Callable[[Job, Job], tuple[list[Piece], Piece]]
SHARED = "intros j Valid; apply Valid"
