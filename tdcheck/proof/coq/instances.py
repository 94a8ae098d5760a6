"""One instance with its schedules in Coq: a counterexample, or a case that meets the premises."""

from collections.abc import Iterator, Sequence

from tdcheck.claims.witness import Witness
from tdcheck.exact.rates import betas_for
from tdcheck.model.jobs import values_of
from tdcheck.model.numbers import Exact
from tdcheck.model.schedule import Schedule, placed
from tdcheck.proof.coq.lemmas import lemma
from tdcheck.proof.coq.model import CoqJob
from tdcheck.proof.coq.statement import Statement
from tdcheck.proof.coq.syntax import CoqTerm, NotExportable, piece

# Coq compares each pair of jobs, and where they may yield, each triple.
_MAX_JOBS, _MAX_YIELDING_JOBS = 30, 12


def small_case(statement: Statement) -> Witness:
    claim, over, shop = statement.claim, statement.over, statement.model.shop
    further = over.job_values(lambda field, allowed: (*allowed.listed, field.default)[0])[3:]
    for n in (2, 1, *range(3, _MAX_JOBS + 1)):
        rates = betas_for(claim, n) if statement.shared else over.rate_set or betas_for(claim, n)
        for rate in sorted(rates, key=lambda each: sum(each.as_integer_ratio())):
            if claim.limit(Exact(n), rate, rate, shop.machines) is not None:
                rows = [[Exact(at), Exact(n - at), rate, *further] for at in range(n)]
                jobs = (instance := over.nearest(rows, shop)).jobs
                return Witness(instance, (statement.rule.run(jobs), placed(jobs)), claim.cost)
    raise NotExportable(f"no case of up to {_MAX_JOBS} jobs was found to meet the premises")


class Case:
    """With `whole`, the statement has the premises on the list of jobs, as a refutation must."""

    def __init__(self, statement: Statement, witness: Witness, whole: bool) -> None:
        assert witness.instance is not None
        self._statement, self._witness, self._jobs = statement, witness, witness.instance.jobs
        most = _MAX_JOBS if statement.rule.yields_to is None else _MAX_YIELDING_JOBS
        if witness.size > most:
            raise NotExportable(f"its witness has {witness.size} jobs, and Coq is given {most}")
        rates = [job.beta for job in self._jobs]
        self._exact = {"beta": rates[0], "beta_min": min(rates), "beta_max": max(rates)}
        self._exact |= {"common": self._jobs[0].release, "n": Exact(witness.size)}
        self._machines = witness.instance.machines
        self._arguments = [str(piece(self._exact[name])) for name in statement.parameters]
        if statement.model.has_slots:
            self._exact["m"] = Exact(self._machines)
            self._arguments.append(f"{self._machines}%nat")
        self._arguments += ["the_jobs", "the_run", "the_reference"]
        # They are in brackets, so that a power with such an exponent reads as in the statement.
        self._values = {
            name: CoqTerm(f"({piece(value).text})", piece(value).node)
            for name, value in self._exact.items()
        }
        self.on_jobs = dict(self._on_jobs()) if whole else {}

    def _on_jobs(self) -> Iterator[tuple[str, str]]:
        """Give each premise with its proof."""
        over = self._statement.over
        releases = [job.release for job in self._jobs]
        rates = [job.beta for job in self._jobs]

        def some_job(has: str, at: int) -> tuple[str, str]:
            proof = f"do {at} apply Exists_cons_tl; apply Exists_cons_hd; check"
            return f"Exists (fun j => {has}) jobs", proof

        if not over.positive_releases:
            yield some_job("release j = 0", releases.index(0))
        for name in sorted({"beta_min", "beta_max"} & set(self._statement.parameters)):
            yield some_job(f"rate j = {name}", rates.index(self._exact[name]))
        if (count := over.release_times or 1) > 1:
            times = "; ".join(piece(each).text for each in sorted(set(releases)))
            yield (
                f"(exists times, (length times <= {count})%nat /\\\n"
                "    Forall (fun j => In (release j) times) jobs)",
                f"exists [{times}]; split; [simpl; lia | check]",
            )
        if callable(over.premise):
            yield self._statement.own_premise(), "check"

    def definitions(self) -> str:
        model = self._statement.model
        entry = "Slot J{0} {1} {2} {3}" if model.has_slots else "(J{0}, {2.text})"

        def listed(schedule: Schedule) -> str:
            times = (map(piece, each) for each in (schedule.starts, schedule.completions))
            rows = zip(schedule.order, schedule.machines, *times, strict=True)
            return "; ".join(entry.format(at + 1, *rest) for at, *rest in rows)

        own, reference = map(listed, self._witness.schedules)
        jobs = {f"J{job.index + 1}": CoqJob(*map(piece, values_of(job))) for job in self._jobs}
        lines = [
            f"{name} := Job {' '.join(str(getattr(job, field)) for field in model.fields)}"
            for name, job in jobs.items()
        ]
        lines += [f"the_jobs := [{'; '.join(jobs)}]", f"the_run : schedule := [{own}]"]
        lines += [f"the_reference : schedule := [{reference}]"]
        return "".join(f"Definition {line}.\n" for line in lines)

    def meets_premises(self) -> str:
        own, reference = (_permutation(each.order) for each in self._witness.schedules)
        run = ["check", "check"] if self._statement.model.has_slots else ["check"]
        proofs = ["use the_range", "check", *self.on_jobs.values(), own, *run, reference]
        return "\n".join(
            [
                f"Lemma the_size : INR (length the_jobs) = {self._witness.size}.",
                "Proof. simpl. lra. Qed.\n",
                f"Lemma the_machines : INR {self._machines} = {self._machines}.",
                "Proof. simpl. lra. Qed.\n",
                lemma("the_range", [], [], self._statement.range_at(self._values)),
                f"Example premises_are_met : premises {' '.join(self._arguments)}.",
                "Proof.\n  unfold premises. rewrite the_size, ?the_machines.",
                *(f"  split; [{each} |]." for each in proofs),
                "  check.\nQed.\n",
            ]
        )

    def decides(self) -> str:
        """The theorem that this case refutes the claim, or is the instance that it speaks of."""
        statement, witness = self._statement, self._witness
        own, reference = (piece(witness.objective(each)) for each in witness.schedules)
        limit = statement.at(statement.claim.bound, self._values) * reference
        costs = [
            f"assert ({name} : {statement.cost} {schedule} = {value.text}) by check."
            for name, schedule, value in (
                ("Own", "the_run", own),
                ("Ref", "the_reference", reference),
            )
        ]
        if statement.claim.existential:
            title, gap = "claim_holds : claim", (own > 0) & (limit <= own)
            start = f"exists {', '.join(self._arguments)}. split; [exact premises_are_met |]."
        else:
            title, gap = "claim_fails : ~ claim", ~(own <= limit)
            start = (
                f"intros Claim. generalize (Claim {' '.join(self._arguments)} premises_are_met)."
            )
        end = (
            "cbv zeta. rewrite ?the_size, ?the_machines, Own, Ref. generalize the_gap; clear; lra."
        )
        body = "".join(f"  {each}\n" for each in (*costs, start, end))
        try:
            shown = lemma("the_gap", [], [], gap)
        except NotExportable:
            raise NotExportable("the Coq library cannot evaluate its bound") from None
        return f"{shown}\nTheorem {title}.\nProof.\n{body}Qed.\n"


def _permutation(order: Sequence[int]) -> str:
    places = [sum(later < job for later in order[at:]) for at, job in enumerate(order)]
    return "".join(f"apply (pick {at}); [reflexivity |]; " for at in places) + "apply perm_nil"
