"""The catalogue, in the paper's order. A claim's repair is listed after it."""

from .own import open_cases, tight_families, upper_bounds
from .paper import (
    corollary_18_ectf,
    lemma_01_makespan,
    lemma_02_fixed_cost,
    lemma_05_pseudomatching,
    lemma_07_weak_pseudomatching,
    lemma_08_reduced_instance,
    lemma_10_load_bound,
    lemma_11_release_bound,
    observation_09_order,
    remark_fixed_times,
    table_1_classical,
    table_1_starred,
    theorem_12_non_interfering,
    theorem_13_non_idling,
    theorem_14_best_of_two,
    theorem_15_ectf,
    theorem_16_sum_to_makespan,
    theorem_17_makespan_to_sum,
)

# Places such as l.323 are lines of this version's LaTeX source.
VERSION = "the preprint arXiv:2307.00627; the later journal version was not read"

PAPER = [
    lemma_01_makespan.claim,
    lemma_02_fixed_cost.claim,
    lemma_05_pseudomatching.claim,
    lemma_07_weak_pseudomatching.claim,
    lemma_08_reduced_instance.claim,
    observation_09_order.claim,
    lemma_10_load_bound.claim,
    lemma_11_release_bound.claim,
    theorem_12_non_interfering.claim,
    theorem_13_non_idling.claim,
    theorem_14_best_of_two.claim,
    theorem_15_ectf.claim,
    theorem_16_sum_to_makespan.claim,
    theorem_17_makespan_to_sum.claim,
    corollary_18_ectf.claim,
    table_1_starred.makespan,
    table_1_starred.total_completion,
    remark_fixed_times.claim,
    *table_1_classical.CLAIMS,
]

CLAIMS = [*PAPER, *tight_families.CLAIMS, *upper_bounds.CLAIMS, *open_cases.CLAIMS]
