"""Fuzzing a claim, from the same definition that the solver searches."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import hypothesis
from hypothesis import strategies as st

from tdcheck.claims.base import Checkable
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.identity import Identity
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.engines.fuzzing.driver import TIES, smallest_failing, tie_break
from tdcheck.engines.fuzzing.strategies import instances, mutations, rates
from tdcheck.engines.shared.findings import Campaign, Found, Fuzzed
from tdcheck.engines.shared.simplify import presentable
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact
from tdcheck.model.optimum import bracket
from tdcheck.modelling.space import Instances
from tdcheck.symbolic.values import approximation

ENGINE = "hypothesis"
_OPTIMUM_SECONDS = 1.0
_VALUES = st.builds(Exact, st.integers(0, 12), st.sampled_from((1, 1, 1, 2, 7)))


def _rates(campaign: Campaign) -> st.SearchStrategy[Exact]:
    if not campaign.betas:
        return rates()
    listed = st.sampled_from(campaign.betas)
    return listed if campaign.only_betas else st.one_of(listed, rates())


def instances_for(campaign: Campaign, size: int, over: Instances) -> st.SearchStrategy[Instance]:
    sources = [instances(max_jobs=size, beta=_rates(campaign), over=over)]
    if campaign.seeds:
        sources.append(mutations(campaign.seeds, size, _rates(campaign), over))
    if campaign.seeds and not campaign.only_betas:
        sources.append(mutations(campaign.seeds, size, None, over))
    return st.one_of(sources)


def fuzz_claim(claim: Checkable, campaign: Campaign) -> Iterator[Found | Fuzzed]:
    tally = Fuzzed(0, 0, 0)

    def failure(witness: Witness | None) -> Witness | None:
        nonlocal tally
        tally = replace(tally, tried=tally.tried + 1)
        if witness is None:
            return None
        # The runs were just made, so they need no replay until one breaks the claim.
        if isinstance(claim, InstanceClaim):
            assert witness.instance is not None
            if not claim.admits(witness.instance):
                return None
            judgement = claim.judge_runs(witness.schedules)
        elif isinstance(claim, FamilyClaim):
            judgement = claim.judge_member(witness)
        else:
            judgement = claim.judge(witness)
        if not judgement.applies:
            return None
        tally = replace(tally, applied=tally.applied + 1, largest=max(tally.largest, witness.size))
        if isinstance(claim, RatioClaim) and (ratio := witness.ratio) is not None:
            bound = approximation(claim.bound(claim.variables(witness.schedules[0])))
            hypothesis.target(float(min(ratio / bound, Exact(2))) if bound > 0 else 0.0)
            if tally.worst is None or ratio > (tally.worst.ratio or 0):
                tally = replace(tally, worst=witness)
        return witness if judgement.failure and claim.judge(witness).failure else None

    found = smallest_failing(cases_for(claim, campaign), failure, campaign.seed, campaign.examples)
    yield tally
    if found is not None:
        witness, detail = presentable(claim, found)
        yield Found(witness, ENGINE, detail)


def cases_for(claim: Checkable, campaign: Campaign) -> st.SearchStrategy[Witness | None]:
    """Sizes go past those that the solver searches."""
    searched = claim.n or claim.default_size
    if isinstance(claim, InstanceClaim):
        ratio = isinstance(claim, RatioClaim)
        sources = claim.sources[:1] if ratio else claim.sources

        def run(instance: Instance, choices: list[int]) -> Witness:
            ties = tie_break(choices)
            runs = [each.run(instance.jobs, claim.cost, ties) for each in sources]
            if ratio:  # any schedule is a fair reference
                runs.append(bracket(instance.jobs, claim.cost, _OPTIMUM_SECONDS).schedule)
            return Witness(instance, tuple(runs), claim.cost)

        slow = not claim.is_home or any(each.may_be_slow for each in sources)
        size = campaign.size or (6 if slow else max(6, min(searched + 2, 8)))
        return st.builds(run, instances_for(campaign, size, claim.over), TIES)
    if isinstance(claim, FamilyClaim):

        def member(k: int, beta: Exact, scale: Any) -> Witness | None:
            return claim.member(k, beta, scale({"k": Exact(k), "beta": beta}))

        sizes = st.integers(1, campaign.size or searched)
        return st.builds(member, sizes, _rates(campaign), st.sampled_from(claim.scale_formulas))
    assert isinstance(claim, Identity)
    return _identity_cases(claim, campaign, campaign.size or 4 * searched)


@st.composite
def _identity_cases(draw: st.DrawFn, claim: Identity, campaign: Campaign, size: int) -> Witness:
    # Conditions on every entry are seldom all met in a long sequence.
    n = draw(st.integers(1, min(size, 3) if claim.conditions else size))
    values = {"n": Exact(n), "beta": draw(_rates(campaign))}
    if claim.index:
        values[claim.index] = Exact(draw(st.integers(1, n)))
    values |= {name: draw(rates()) for name in claim.positive}
    entries = st.sampled_from((0, 1, 1, 2, 3)).map(Exact) if claim.conditions else _VALUES
    return Witness(values=values | {name: draw(entries) for name in claim.entries(n)})
