"""Recognising an `@algorithm` as a priority rule, since rules have the faster encodings.

A key is guessed from the trace. It counts only if Z3 proves that the program, over all input
orders of this size, has exactly the runs that the rule has over all ways to break ties.
"""

from collections.abc import Iterator, Sequence

from tdcheck.algorithms.rule import PriorityRule
from tdcheck.algorithms.tracing import precedes
from tdcheck.exact.encoding.programs import input_values
from tdcheck.exact.shortcuts.traits import is_one_linear_machine
from tdcheck.model.jobs import Job, values_of
from tdcheck.model.numbers import ZERO, Number
from tdcheck.specification.templates import AnonymousJob, bindings, roles
from tdcheck.symbolic import terms
from tdcheck.symbolic.solver import Screen
from tdcheck.symbolic.terms import COMPARISONS, Node
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import all_of, condition, formula, number, real, substitution, term
from tdcheck.usercode.memory import learned
from tdcheck.usercode.merging.merged_trace import MergedTrace

_NOW = "guess.now"
_MOST_PARTS = 3


@learned(16)
def rule_of(trace: MergedTrace) -> PriorityRule | None:
    jobs, shop = trace.jobs, trace.jobs[0].shop
    if (
        len(trace.endings) != 1
        or trace.failures
        or len(jobs) < 3
        or not is_one_linear_machine(shop)
    ):
        return None
    state = trace.endings[0].state
    if any(hold is not term(ZERO) for hold in state.numbers):
        return None
    parts, screen = list(_guessed(jobs, state.guard)), Screen()
    for count in range(1, min(len(parts), _MOST_PARTS) + 1):
        rule = _rule(parts[:count], len(jobs))
        both = terms.connect("and", state.guard), _runs_in_order(rule, jobs)
        if all(screen.refutes([one, terms.negate(other)]) for one, other in (both, both[::-1])):
            return rule
    return None


def _guessed(jobs: Sequence[Job], guard: Sequence[Node]) -> Iterator[Number]:
    """Guess the key's parts from how the last two jobs are compared once the others have run."""
    *earlier, this, that = jobs
    now = real(_NOW)
    lengths = [*[ZERO] * (len(earlier) - 1), now]
    fillers = [AnonymousJob(ZERO, length, this.beta) for length in lengths]
    put = substitution(bindings(**roles(fillers)))
    mine, theirs = _variables(this) - _variables(that), _variables(that) - _variables(this)
    facts = [formula(put(condition(fact))) for fact in guard]
    facts = [each for each in facts if _uses(each, mine) and _uses(each, theirs)]
    tests = walk(sorted(facts, key=lambda fact: fact.op not in COMPARISONS))
    end = this.completion(now)
    by_end = formula(end <= that.completion(now)).args[:1]
    for difference in dict.fromkeys(test.args[0] for test in tests if test.op in ("<", "<=")):
        own = (pair for pair in difference.args if any(_uses(atom, mine) for atom in pair[0]))
        yield end if difference in by_end else number(terms.polynomial(own))


def _variables(job: Job) -> set[Node]:
    return {node for node in walk(map(term, values_of(job))) if node.op == "var"}


def _uses(node: Node, variables: set[Node]) -> bool:
    return not variables.isdisjoint(walk([node]))


def _rule(parts: Sequence[Number], n: int) -> PriorityRule:
    def key(job: Job, now: Number) -> tuple[Number, ...]:
        return tuple(map(substitution(input_values([job] * n) | {_NOW: now}), parts))

    return PriorityRule(key)


def _runs_in_order(rule: PriorityRule, jobs: Sequence[Job]) -> Node:
    now, steps = ZERO, []
    for k, job in enumerate(jobs):
        first, *others = (rule.key(each, now) for each in jobs[k:])
        steps += [precedes(first, other) for other in others]
        now = job.completion(now)
    return formula(all_of(steps))
