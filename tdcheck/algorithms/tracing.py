"""A priority rule's own functions, traced once and then applied to any terms."""

from collections.abc import Sequence
from dataclasses import dataclass

from tdcheck.algorithms.keys import Keyed, hold_of, key_parts
from tdcheck.model.jobs import Job
from tdcheck.model.numbers import ZERO, Exact, Number
from tdcheck.model.shop import ONE_MACHINE, Shop
from tdcheck.specification.templates import (
    Template,
    Values,
    bindings,
    condition_template,
    exact_or_none,
    job_in,
    number_template,
    variables,
)
from tdcheck.symbolic.transform import walk
from tdcheck.symbolic.values import (
    Condition,
    Sym,
    SymBool,
    all_of,
    any_of,
    choose,
    first_case,
    real,
    substitution,
    term,
)
from tdcheck.usercode.memory import learned
from tdcheck.usercode.tracing.real_runs import checked_trace
from tdcheck.usercode.tracing.tracer import Trace

_LEFT = ("left.alpha", "left.beta")


def _bindings(now: Number, **jobs: Job) -> dict[str, Number]:
    left = dict(zip(_LEFT, jobs["this"].left, strict=True))
    return {"key.now": now} | bindings(**jobs) | left


@dataclass(frozen=True)
class TracedRule:
    parts: tuple[Number, ...]
    key_fails: Condition
    yielding: Condition
    yielding_fails: Condition
    starts_with_end: bool  # This says that the key's first part is the job's completion time.
    holding: Template

    @property
    def looks_ahead(self) -> bool:
        """Return whether the key's first part depends on both α and the time, as an end does."""
        names = {node.args[0] for node in walk(map(term, self.parts[:1])) if node.op == "var"}
        return {"this.alpha", "key.now"} <= names

    def key(self, job: Job, now: Number) -> tuple[list[Number], Condition]:
        """Return the job's key as finite numbers, and when computing it raises an error."""
        put = substitution(_bindings(now, this=job))
        return [put(part) for part in self.parts], put(self.key_fails)

    def yields(self, job: Job, other: Job, now: Number) -> tuple[Condition, Condition]:
        put = substitution(_bindings(now, this=job, that=other))
        return put(self.yielding), put(self.yielding_fails)

    def hold(self, job: Job) -> tuple[Number, Condition]:
        """Return the job's `not_before` time, and when computing it raises an error."""
        return self.holding.at(bindings(this=job))


def precedes(left: Sequence[Number], right: Sequence[Number]) -> Condition:
    """Return the condition that `left <= right` lexicographically, for tuples of one length."""
    result: Condition = True
    for a, b in reversed(list(zip(left, right, strict=True))):
        result = a <= b if result is True else all_of([a <= b, any_of([a < b, result])])
    return result


def traced_rule(
    rule: Keyed, beta: Number, shop: Shop = ONE_MACHINE, position: int = 1, machine: int = 0
) -> TracedRule:
    """Trace the rule. An exact `beta` is the rate of every job; any other leaves rates open."""
    return _traced_rule(rule, exact_or_none(beta), shop, position, machine)


@learned(256)
def _traced_rule(
    rule: Keyed, beta: Exact | None, shop: Shop, position: int, machine: int
) -> TracedRule:
    given = variables("this", "that", beta=beta) | {"key.now": real("key.now")}

    if rule.preempts:
        given |= dict(
            zip(_LEFT, (real(_LEFT[0]), ZERO if beta == 0 else real(_LEFT[1])), strict=True)
        )

    def job(values: Values, role: str = "this") -> Job:
        made = job_in(values, role, shop).at(position, machine)
        return made.leaving(*(values[name] for name in _LEFT)) if rule.preempts else made

    keys = checked_trace(lambda at: key_parts(rule.key(job(at), at["key.now"])), given, rule.key)
    yielding, holding = Template(False, False), Template(ZERO, False)
    if yields_to := rule.yields_to:
        yielding = condition_template(
            lambda at: yields_to(job(at), job(at, "that"), at["key.now"]), given, yields_to
        )
    if rule.not_before:
        # As in a real run, the job does not know its position or its machine here.
        holding = number_template(
            lambda at: hold_of(rule, job_in(at, "this", shop)), given, rule.not_before
        )
    parts = _merged(keys)
    is_end = bool(parts) and term(parts[0]) is term(job(given).completion(given["key.now"]))
    return TracedRule(parts, keys.fails, yielding.value, yielding.fails, is_end, holding)


def _merged(keys: Trace[tuple[Number, ...]]) -> tuple[Number, ...]:
    """Merge the keys of all paths into one tuple of finite terms that orders as they do.

    A part becomes (tier, value) where needed: tiers order absent < -inf < finite < inf.
    """
    merged = []
    for at in range(max((len(path.value) for path in keys.paths), default=0)):
        tiered = [(path.guard, _tiered(path.value[at : at + 1])) for path in keys.paths]
        for side in (0, 1):
            part = first_case((guard, pair[side]) for guard, pair in tiered)
            if isinstance(part, Sym):
                merged.append(part)
    return tuple(merged)


def _tiered(part: tuple[Number, ...]) -> tuple[Number, Number]:
    if not part:
        return -2, ZERO
    if isinstance(part[0], float):
        return (1 if part[0] > 0 else -1), ZERO
    return 0, choose(part[0], 1, 0) if isinstance(part[0], SymBool) else part[0]
