"""The certificate for one step of a proof, in the step's own terms."""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import reduce
from typing import NamedTuple

from tdcheck.findings.record import Hypothesis, Step
from tdcheck.proof.certificates import atoms
from tdcheck.proof.certificates.cases import refutation
from tdcheck.proof.kernel.certificates import Certificate, Split, Sum
from tdcheck.symbolic import terms
from tdcheck.symbolic.powers import enclosures
from tdcheck.symbolic.printing.grouping import factored
from tdcheck.symbolic.solver import solve
from tdcheck.symbolic.terms import COMPARISONS, Node
from tdcheck.symbolic.transform import Substitution, is_linear, walk

_MAX_CASES = 24
_DIGITS = 6
_SECONDS = 0.3
_MEANINGS: dict[str, Callable[..., Node]] = {
    "max": atoms.of_maximum,
    "ite": atoms.of_choice,
    "inv": atoms.of_reciprocal,
}


class Role(Enum):
    """What a source is, if it is no hypothesis of the step."""

    GOAL = auto()
    SIGN = auto()  # A time or a rate is not negative.
    DIVISION = auto()
    BRANCH = auto()  # It is the meaning of a maximum or a choice.
    PLAIN = auto()  # It is a case, or the value of e.


class Leaf(NamedTuple):
    case: tuple[Node, ...]
    total: Sum


def conjuncts(condition: Node) -> tuple[Node, ...]:
    if condition.op == "not" and condition.args[0].op == "or":
        return tuple(map(terms.negate, condition.args[0].args))
    return condition.args if condition.op == "and" else (condition,)


def cancelled(condition: Node) -> Node:
    """Drop the factors, such as 1 + β, that are plainly positive and on both sides."""
    if condition.op in ("and", "or"):
        return terms.connect(condition.op, map(cancelled, condition.args))
    if condition.op not in COMPARISONS or is_linear([condition]):
        return condition
    weight, factors = factored(condition.args[0])
    polys = [each if each.op == "poly" else terms.product_of((each,)) for each in factors]
    kept = [each for each in polys if not (terms.never_negative(each) and () in dict(each.args))]
    return terms.compare(condition.op, reduce(terms.multiply, kept, terms.constant(weight)))


def simplified(step: Step) -> Step:
    """Resolve the maxima whose larger side is plain from what goes without saying."""
    understood = [each.condition for each in step.hypotheses if not each.name]
    known: dict[Node, Node] = {}
    for atom in walk([step.goal, *(each.condition for each in step.hypotheses if each.name)]):
        if atom.op == "max":
            a, b = map(Substitution({}, known=known), atom.args)
            for low, high in ((a, b), (b, a)):
                wrong = terms.compare("<", terms.subtract(high, low))
                if solve([*understood, wrong], _SECONDS).status == "unsat":
                    known[atom] = high
                    break
    put = Substitution({}, known=known)
    hypotheses = (
        each._replace(
            condition=cancelled(put(each.condition)) if each.name else put(each.condition)
        )
        for each in step.hypotheses
    )
    goal = cancelled(_without_guards(put(step.goal), understood))
    return step._replace(hypotheses=tuple(hypotheses), goal=step.goal if goal.closed else goal)


def _without_guards(goal: Node, understood: list[Node]) -> Node:
    """A traced formula first asks whether its premise holds, and whether each divisor is 0."""
    if goal.op in ("and", "or"):
        return terms.connect(goal.op, [_without_guards(each, understood) for each in goal.args])
    if goal.op == "not":
        return terms.negate(_without_guards(goal.args[0], understood))
    if {node.args[0] for node in walk([goal]) if node.op == "var"} <= {"beta", "n"}:
        for truth, other in ((terms.TRUE, terms.negate(goal)), (terms.FALSE, goal)):
            if solve([*understood, other], _SECONDS).status == "unsat":
                return truth
    return goal


class Certified:
    """One conjunct of a step's goal. In `certificate` each atom is a variable: see `restored`."""

    def __init__(self, step: Step, goal: Node) -> None:
        self.goal = goal
        given: list[tuple[Hypothesis | Role, Node]] = [(Role.GOAL, terms.negate(goal))]
        given += [(each, each.condition) for each in step.hypotheses]
        roots = [condition for _, condition in given]
        every = [node for node in walk(roots) if node.op in ("var", "call", *_MEANINGS)]
        names = {
            atom: terms.variable(f"atom {at}", False)
            for at, atom in enumerate(every)
            if atom.op != "var"
        }
        self.opaque = Substitution({}, known=names)
        self.restored = _Restoring({name.children[0]: atom for atom, name in names.items()})
        sources: list[tuple[Hypothesis | Role, Node]] = [
            (Role.SIGN, terms.compare("<=", terms.scale(self.opaque(atom), -1)))
            for atom in every
            if terms.never_negative(atom)
        ]
        sources += [(role, self.opaque(condition)) for role, condition in given]
        sources += [(Role.PLAIN, each) for each in enclosures.bounded(roots, _DIGITS)[len(roots) :]]
        sources += [pair for atom in names for pair in self._meaning(atom)]
        self._roles = [role for role, _ in sources]
        self.certificate = refutation([condition for _, condition in sources], _MAX_CASES)

    def _meaning(self, atom: Node) -> Iterator[tuple[Role, Node]]:
        if atom.op in _MEANINGS:
            it, *parts = map(self.opaque, (atom, *atom.children))
            role = Role.DIVISION if atom.op == "inv" else Role.BRANCH
            yield role, _MEANINGS[atom.op](it, *parts)
            if atom.op == "max" and all(map(terms.never_negative, atom.args)):
                yield Role.PLAIN, terms.compare("<=", terms.subtract(it, terms.add(*parts)))

    def role(self, source: int) -> Hypothesis | Role:
        return self._roles[source] if source < len(self._roles) else Role.PLAIN

    def leaves(self) -> list[Leaf]:
        def below(certificate: Certificate, case: tuple[Node, ...]) -> Iterator[Leaf]:
            if isinstance(certificate, Split):
                yield from below(certificate.yes, (*case, certificate.test))
                yield from below(certificate.no, (*case, terms.negate(certificate.test)))
            else:
                yield Leaf(case, certificate)

        return list(below(self.certificate, ())) if self.certificate else []


class _Restoring:
    """It puts the atoms back, and leaves denominators as they are."""

    def __init__(self, atoms: dict[Node, Node]) -> None:
        self._atoms = atoms

    def __call__(self, poly: Node) -> Node:
        return terms.polynomial(
            (tuple(sorted((self._atoms.get(a, a) for a in monomial), key=lambda a: a.rank)), weight)
            for monomial, weight in poly.args
        )
