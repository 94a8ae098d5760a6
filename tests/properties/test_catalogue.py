from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tdcheck.properties.paper.lemma_08_reduced_instance import reduced
from tdcheck.properties.pseudomatchings import (
    BoundingGraph,
    Pseudomatching,
    inversion_matching,
    load_matchings,
)

from tdcheck import Instance, builtin, not_before, schedule_of
from tdcheck.claims.base import leaves
from tdcheck.claims.witness import Witness
from tdcheck.files.catalogue import catalogue, find_targets, with_steps
from tdcheck.files.store import Store
from tdcheck.model.numbers import Exact
from tdcheck.model.objectives import MAKESPAN
from tdcheck.strategies import instances

NUMBERED = {
    "lemma-1": ("lemma-makespan", "proved"),
    "lemma-2": ("lemma-fixed-cost", "proved"),
    "lemma-5": ("lemma-pseudomatching", "proved"),
    "lemma-7": ("lemma-weak-pseudomatching", "vacuous"),
    "lemma-8": ("lemma-reduced-instance", "proved"),
    "observation-9": ("observation-order", "proved"),
    "lemma-10": ("lemma-load-bound", "holds"),
    "lemma-11": ("lemma-release-bound", "proved"),
    "theorem-12": ("theorem-non-interfering", "refuted"),
    "theorem-13": ("theorem-non-idling", "proved"),
    "theorem-14": ("theorem-best-of-two", "holds"),
    "theorem-15": ("theorem-ectf", "proved"),
    "theorem-16": ("theorem-sum-to-makespan", "proved"),
    "theorem-17": ("theorem-makespan-to-sum", "proved"),
    "corollary-18": ("corollary-ectf", "proved"),
    "table-makespan": ("table-makespan", "proved"),
    "table-total-completion": ("table-total-completion", "refuted"),
}


def claim_named(name):
    return leaves(find_targets([name])[0].claim)[0]


def test_the_papers_results_have_their_ids_and_records():
    found = {name: find_targets([name])[0] for name in NUMBERED}
    assert {name: (each.id, each.claim.expected) for name, each in found.items()} == NUMBERED


def test_everything_is_recorded_and_every_fault_has_a_shipped_witness():
    targets = with_steps(catalogue())
    assert all(target.claim.expected and target.claim.title for target in targets)
    witnessed = {entry.claim for entry in Store().entries() if entry.kind == "counterexample"}
    assert witnessed == {target.id for target in targets if target.claim.expected == "refuted"}


@pytest.mark.parametrize(
    ("name", "beta", "jobs", "failure"),
    [
        ("lemma-8/line-457", 1, [(0, 3), (1, 2), (4, 1)], "4 < 4"),
        ("lemma-11/line-580", 1, [(0, 6), (1, 1)], "3 ≥ 13"),
        ("theorem-12/line-613", 1, [(0, 4), (1, 2), (3, 3)], "3 ≤ 1"),
        ("theorem-12/eq-3-third", 3, [(0, 3), (2, 1)], "13 ≥ 18"),
        ("theorem-14/line-744", "1/4", [(0, 6), (0, 9), (8, 1)], "173/8 ≤ 73/4"),
        ("theorem-15/eq-7", 1, [(0, 1), (2, 1)], "5 = 12"),
        ("theorem-17/line-938", 3, [(0, 1), (3, 1)], "66 ≤ 2491/39"),
        ("table-total-completion", 3, [(0, 14), (3, 1)], "ratio 79/71"),
        ("remark-fixed-times", 0, [(0, 1), (0, 0), (0, 0)], "ratio 3"),
    ],
)
def test_counterexamples_worked_out_apart_from_the_tool_agree(name, beta, jobs, failure):
    claim, instance = claim_named(name), Instance(jobs, beta)
    runs = product(*(source.runs(instance.jobs, claim.cost) for source in claim.sources))
    assert any(
        failure in (claim.judge(Witness(instance, each, claim.cost)).failure or "") for each in runs
    )


def test_theorem_16_needs_a_schedule_without_needless_idling():
    instance = Instance([(0, 1), (0, 1)], 1)
    best = schedule_of(instance.jobs)
    case = Witness(
        instance, (schedule_of([instance.jobs[0], not_before(instance.jobs[1], 9)]), best, best)
    )
    assert claim_named("theorem-16/needless-idling").judge(case).failure
    assert not claim_named("theorem-16").judge(case).applies


@given(instances(max_jobs=7))
def test_the_proofs_constructions_work_on_any_instance(instance):
    best, careful = builtin("optimal")(instance), builtin("non-interfering")
    assert all(each.is_rho(2) for each in load_matchings(careful(instance), best))
    assert inversion_matching(builtin("ectf")(instance), best).is_weak()
    lowered = reduced(careful(instance))
    assert careful.produces(lowered, lowered.jobs, MAKESPAN)


def test_a_pseudomatching_is_validated():
    graph = BoundingGraph([1, 2, 2], [2, 1, 1])
    all_to_first = Pseudomatching(graph, [(1, 1), (2, 1), (3, 1)])
    assert (all_to_first.is_rho(3), all_to_first.is_rho(2)) == (True, False)
    assert (all_to_first.is_weak(), all_to_first.is_weak(strict=True)) == (True, False)
    assert not Pseudomatching(graph, [(1, 1), (2, 1)]).is_rho(3)
    assert not Pseudomatching(graph, [(1, 1), (2, 2), (3, 1)]).is_rho(3)


def case_of(n, **entries):
    listed = {
        f"{name}[{i}]": v for name, values in entries.items() for i, v in enumerate(values, 1)
    }
    return {name: Exact(value) for name, value in {"n": n, "beta": 1, **listed}.items()}


pairs = st.lists(st.tuples(st.integers(1, 4), st.integers(1, 4)), min_size=1, max_size=4)


@given(pairs, st.sampled_from([1, 2, Fraction(5, 2)]))
def test_finding_agrees_with_enumeration_and_with_the_lemmas_premises(numbers, rho):
    graph = BoundingGraph(*zip(*numbers, strict=True))
    n, nodes = len(numbers), graph.nodes
    every = [
        Pseudomatching(graph, list(zip(nodes, ends, strict=True)))
        for ends in product(nodes, repeat=n)
    ]
    weak = any(each.is_weak() for each in every)
    assert (graph.find_weak() is not None, graph.find_weak(strict=True)) == (weak, None)
    lemma_7 = claim_named("lemma-weak-pseudomatching-repaired")
    assert lemma_7.judge(Witness(values=case_of(n, a=graph.a, o=graph.o))).applies == weak
    found = graph.find_rho(rho)
    assert (found is not None) == any(each.is_rho(rho) for each in every)
    if found is not None:
        edges = sorted(found.edges, key=lambda edge: edge[1])
        new = [
            graph.o[j - 1] * (at == 0 or edges[at - 1][1] != j) for at, (_, j) in enumerate(edges)
        ]
        listing = case_of(n, a=[graph.a[i - 1] for i, _ in edges], new=new) | {"rho": Exact(rho)}
        assert claim_named("lemma-5").judge(Witness(values=listing)).applies
        assert sum(new) <= sum(graph.o)
