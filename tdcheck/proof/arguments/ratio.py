"""The arguments for a ratio, tried in turn from the quickest."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from tdcheck.algorithms.base import Algorithm
from tdcheck.algorithms.choices import AnyOrder, BestOf
from tdcheck.algorithms.program import Program
from tdcheck.algorithms.rule import PriorityRule
from tdcheck.claims.schedules import RatioClaim
from tdcheck.errors import Untraceable, clip
from tdcheck.findings.kinds import NoProof, Proof
from tdcheck.model.shop import Shop
from tdcheck.proof.arguments.attempt import Attempt, Reach
from tdcheck.proof.arguments.early_and_late.steps import early_and_late
from tdcheck.proof.arguments.exchange.steps import exchange
from tdcheck.proof.arguments.last_block.steps import last_block
from tdcheck.proof.arguments.loads.steps import loads, proportional_loads
from tdcheck.proof.arguments.lockstep.steps import lockstep
from tdcheck.proof.arguments.merge.steps import merge_by_time
from tdcheck.proof.arguments.totals import Setting
from tdcheck.proof.ledger import Ledger, Stuck
from tdcheck.proof.reading.purity.reached import needs_pure
from tdcheck.proof.reading.uniform import as_rule, why_left_out
from tdcheck.specification.templates import proves
from tdcheck.symbolic.values import all_of, negation

_ALL_TIED = PriorityRule(lambda job, now: 0)


class Argument(NamedTuple):
    """`needs` raises Stuck unless the model is one in which the argument's trusted facts hold."""

    name: str
    run: Callable[[Attempt], Proof]
    needs: Callable[[Attempt], None]


def _one_machine(attempt: Attempt) -> None:
    if attempt.setting.shop.machines > 1:
        raise Stuck("there are several machines")


def _the_papers_model(attempt: Attempt) -> None:
    """However its law and its objective are spelt, and whatever else the key reads."""
    _one_machine(attempt)
    if attempt.claim.over.rates is not None:
        raise Stuck("jobs have rates of their own")
    attempt.needs_default_law()
    if not attempt.costs_its_end:
        raise Stuck("the objective is neither the makespan nor the total completion time")


def _times_that_multiply(attempt: Attempt) -> None:
    attempt.needs_default_law()
    over = attempt.claim.over
    if not (over.zero_alpha and over.release_times == 1 and attempt.is_makespan):
        raise Stuck("it needs α = 0, a common release and the makespan")


LOCKSTEP = Argument("induction over positions", lockstep, _the_papers_model)
ARGUMENTS = (
    Argument("the exchange of neighbours", exchange, _one_machine),
    Argument("the last busy block", last_block, _the_papers_model),
    Argument("the argument by loads", loads, Attempt.needs_fixed_times),
    Argument("the argument by loads, in logarithms,", proportional_loads, _times_that_multiply),
    Argument("the argument by early and late steps", early_and_late, _the_papers_model),
    LOCKSTEP,
    Argument("the merge by time", merge_by_time, _the_papers_model),
)


class _Failure(NamedTuple):
    reach: Reach
    finding: NoProof


def prove_ratio(claim: RatioClaim) -> Proof:
    """One proof for each number of machines that the premise allows."""
    if claim.over.preemption:
        raise Stuck("no argument covers preemption")
    shops = claim.over.shops
    if not all(shop.machines_are_alike for shop in shops):
        raise Stuck("no argument covers machines that differ")
    if shops[1:]:
        shops = [shop for shop in shops if not _is_ruled_out(claim, shop)] or shops
    proofs = {}
    for shop in shops:
        failures = []
        for outcome in _outcomes(claim, claim.subject, shop):
            if isinstance(outcome, Proof):
                proofs[shop.machines] = outcome
                break
            failures.append(outcome)
        else:
            _, nearest = max(failures, key=lambda failure: failure.reach)
            where = f"with m = {shop.machines}, " * bool(shops[1:])
            reason = where + nearest.reason
            if callable(premise := claim.over.premise) and (obstacle := why_left_out(premise)):
                reason += f"; the premise on the jobs is left out: {obstacle}"
            raise Stuck(reason, nearest.state, nearest.seeds)
    return _joined(proofs)


def _is_ruled_out(claim: RatioClaim, shop: Shop) -> bool:
    return proves(negation(all_of(Setting(claim, Ledger(), shop).hypotheses)))


def _outcomes(claim: RatioClaim, algorithm: Algorithm, shop: Shop) -> Iterator[Proof | _Failure]:
    if isinstance(algorithm, BestOf):
        for part in algorithm.parts:
            yield from (_inherited(each, part) for each in _outcomes(claim, part, shop))
        return
    for argument in ARGUMENTS if claim.given_invariant is None else [LOCKSTEP]:
        try:
            attempt = Attempt(claim, _rule_for(algorithm, shop), shop)
        except (Stuck, Untraceable) as obstacle:  # it stands in the way of every argument
            yield _Failure(Reach.UNSUITED, _finding(obstacle))
            return
        try:
            argument.needs(attempt)
            attempt.reach = Reach.MODEL
            yield argument.run(attempt)
        except (Stuck, Untraceable) as obstacle:
            found = _finding(obstacle)
            reason = f"{argument.name} came nearest: {found.reason}"
            yield _Failure(attempt.reach, replace(found, reason=reason))


def _finding(obstacle: Stuck | Untraceable) -> NoProof:
    if isinstance(obstacle, Stuck):
        return obstacle.finding
    return NoProof(f"with n and β symbolic, {obstacle}")


def _rule_for(algorithm: Algorithm, shop: Shop) -> PriorityRule:
    if isinstance(algorithm, Program):
        return as_rule(algorithm, shop)
    if isinstance(algorithm, AnyOrder) and not algorithm.may_wait:
        return _ALL_TIED
    if isinstance(algorithm, PriorityRule) and algorithm.yields_to is None:
        needs_pure("the rule", algorithm)
        return algorithm
    raise Stuck("the next job is not chosen by comparing two keys")


def _inherited(outcome: Proof | _Failure, part: Algorithm) -> Proof | _Failure:
    if isinstance(outcome, _Failure):
        reason = f"for its part {part.name}, {outcome.finding.reason}"
        return outcome._replace(finding=replace(outcome.finding, reason=reason))
    line = f"The best of several costs no more than its part {part.name}, which is the rule below."
    return replace(
        outcome,
        summary=f"as its part {part.name}, by {outcome.summary}",
        lines=(line, *outcome.lines),
        record=replace(outcome.record, body=(line, *outcome.record.body)),
    )


def _joined(proofs: dict[int, Proof]) -> Proof:
    """The text is that for the most machines, and the obligations are those of all."""
    *others, most = proofs
    if not others:
        return proofs[most]
    summary = "; ".join(f"{proof.summary} at m = {m}" for m, proof in proofs.items())
    line = f"There is such a proof for each m. This one is for $m = {most}$."
    return replace(
        proofs[most],
        summary=clip(summary, 200),
        lines=(line, *proofs[most].lines),
        obligations=tuple(each for proof in proofs.values() for each in proof.obligations),
        record=replace(proofs[most].record, body=(line, *proofs[most].record.body)),
    )
