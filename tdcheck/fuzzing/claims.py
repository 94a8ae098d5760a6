"""Fuzzing a claim, from the same definition that the solver searches."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import hypothesis
from hypothesis import strategies as st

from tdcheck.algorithms.base import Algorithm
from tdcheck.claims.base import Checkable
from tdcheck.claims.family import FamilyClaim
from tdcheck.claims.identity import Identity
from tdcheck.claims.schedules import InstanceClaim, RatioClaim
from tdcheck.claims.witness import Witness
from tdcheck.exact.rates import has_own_rates
from tdcheck.findings.kinds import Campaign, Found, Fuzzed
from tdcheck.findings.simplify import presentable
from tdcheck.fuzzing.driver import TIES, smallest_failing, tie_break
from tdcheck.fuzzing.scope import AllowedRates, allowed_rates, rates_within
from tdcheck.fuzzing.strategies import instances, mutations, rates
from tdcheck.model.jobs import Instance
from tdcheck.model.numbers import Exact
from tdcheck.model.optimum.bracket import bracket
from tdcheck.specification.instances import Instances
from tdcheck.symbolic.values import approximation

ENGINE = "hypothesis"
# An optimum gets the longer time up to a few jobs, and the shorter beyond.
_FEW, _OPTIMUM_SECONDS, _HURRIED_SECONDS = 8, 1.0, 0.02
_VALUES = st.builds(Exact, st.integers(0, 12), st.sampled_from((1, 1, 1, 2, 7)))


def _rates(campaign: Campaign) -> st.SearchStrategy[Exact]:
    if not campaign.betas:
        return rates()
    listed = st.sampled_from(campaign.betas)
    return listed if campaign.only_betas else st.one_of(listed, rates())


def instances_for(campaign: Campaign, size: int, over: Instances) -> st.SearchStrategy[Instance]:
    return _instances(over, campaign, range(1, size + 1), _rates(campaign))


def _instances(
    over: Instances, campaign: Campaign, sizes: range, betas: st.SearchStrategy[Exact]
) -> st.SearchStrategy[Instance]:
    sources = [instances(sizes[0], sizes[-1], betas, over)]
    if over.rates is not None and not over.rate_set:
        few = st.lists(betas.filter(bool), min_size=1, max_size=3, unique=True)
        spaces = few.map(lambda drawn: replace(over, rates=drawn))
        sources.append(spaces.flatmap(partial(instances, sizes[0], sizes[-1], None)))
    # A mutation adds at most three jobs.
    seeds = [seed for seed in campaign.seeds if len(seed.jobs) + 3 >= sizes[0]]
    if seeds:
        sources.append(mutations(seeds, sizes[-1], betas, over))
    if seeds and not campaign.only_betas:
        sources.append(mutations(seeds, sizes[-1], None, over))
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
    """Draw cases that go past the sizes that the solver searches, within `when` if possible."""
    size, farthest = _largest_sizes(claim)
    if campaign.size:
        size = farthest = campaign.size

    def within(allowed: AllowedRates) -> st.SearchStrategy[Witness | None]:
        betas = rates_within(allowed, campaign.only_betas)
        return _cases(allowed.claim, campaign, range(allowed.size, allowed.size + 1), betas)

    anywhere = _cases(claim, campaign, range(1, size + 1), _rates(campaign))
    if not (by_size := allowed_rates(claim, campaign, size, farthest)):
        return anywhere
    aimed = st.sampled_from(by_size).flatmap(within)
    # The aim assumes one rate for all jobs, and a premise may ask for rates that differ.
    return st.one_of(aimed, anywhere) if has_own_rates(claim) else aimed


def _largest_sizes(claim: Checkable) -> tuple[int, int]:
    """Return the largest size to try, and the largest for a premise that allows none of those."""
    searched = claim.n or claim.default_size
    if isinstance(claim, InstanceClaim):
        slow = not claim.is_home or any(each.may_be_slow for each in _run_sources(claim))
        return (6, 12) if slow else (max(6, min(searched + 2, 8)), 30)
    return (searched, 12) if isinstance(claim, FamilyClaim) else (4 * searched, 64)


def _run_sources(claim: InstanceClaim) -> Sequence[Algorithm]:
    return claim.sources[:1] if isinstance(claim, RatioClaim) else claim.sources


def _cases(
    claim: Checkable, campaign: Campaign, sizes: range, betas: st.SearchStrategy[Exact]
) -> st.SearchStrategy[Witness | None]:
    if isinstance(claim, InstanceClaim):

        def run(instance: Instance, choices: list[int]) -> Witness:
            ties = tie_break(choices)
            runs = [each.run(instance.jobs, claim.cost, ties) for each in _run_sources(claim)]
            if isinstance(claim, RatioClaim):  # Any schedule is a fair reference.
                seconds = _OPTIMUM_SECONDS if len(instance.jobs) <= _FEW else _HURRIED_SECONDS
                runs.append(bracket(instance.jobs, claim.cost, seconds).schedule)
            return Witness(instance, tuple(runs), claim.cost)

        return st.builds(run, _instances(claim.over, campaign, sizes, betas), TIES)
    if isinstance(claim, FamilyClaim):

        def member(k: int, beta: Exact, scale: Any) -> Witness | None:
            return claim.member(k, beta, scale({"k": Exact(k), "beta": beta}))

        ks = st.integers(sizes[0], sizes[-1])
        return st.builds(member, ks, betas, st.sampled_from(claim.scale_formulas))
    assert isinstance(claim, Identity)
    return _identity_cases(claim, sizes, betas)


@st.composite
def _identity_cases(
    draw: st.DrawFn, claim: Identity, sizes: range, betas: st.SearchStrategy[Exact]
) -> Witness:
    # Conditions on every entry are seldom all met in a long sequence.
    n = draw(st.sampled_from(sizes[:3] if claim.conditions else sizes))
    values = {"n": Exact(n), "beta": draw(betas)}
    if claim.index:
        values[claim.index] = Exact(draw(st.integers(1, n)))
    values |= {name: draw(rates()) for name in claim.positive}
    entries = st.sampled_from((0, 1, 1, 2, 3)).map(Exact) if claim.conditions else _VALUES
    return Witness(values=values | {name: draw(entries) for name in claim.entries(n)})
