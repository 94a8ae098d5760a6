"""Lemmas on real numbers, with proofs that leave nothing to a search: cases, products, `lra`."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from tdcheck.proof.certificates.cases import refutation, sources_of
from tdcheck.proof.coq.syntax import (
    Atom,
    CoqTerm,
    E,
    Known,
    NotExportable,
    atoms_of,
    relation,
    some,
)
from tdcheck.proof.coq.translation import translated
from tdcheck.proof.kernel.certificates import Certificate, Fact, Split
from tdcheck.symbolic import terms
from tdcheck.symbolic.terms import Node

_MAX_CASES, _MAX_STEPS = 400, 8


def _library_facts(pieces: Sequence[CoqTerm]) -> Iterator[Known]:
    atoms = atoms_of(pieces)
    for atom in atoms:
        yield from atom.known
        if atom.function == "Rpower" and E.node in {each.node for each in atoms}:
            a, b = atom.arguments
            below = some([a < 1, (a - 1) * b > 1, b < 0, CoqTerm("", atom.node) <= E])
            yield Known(f"below_e {a} {b}", below.node)
    for one, other in combinations(atoms, 2):
        if one.function and one.function == other.function:
            pairs = zip(one.arguments, other.arguments, strict=True)
            differ = some([relation(a, "!=", b) for a, b in pairs]).node
            same = terms.compare("==", terms.subtract(one.node, other.node))
            lemma = "equal_arguments" if len(one.arguments) > 1 else "equal_argument"
            proof = " ".join(map(str, [lemma, one.function, *one.arguments, *other.arguments]))
            yield Known(proof, terms.connect("or", [differ, same]))
            if one.function == "Rpower":
                yield from _related_powers(one, other)


def _related_powers(one: Atom, other: Atom) -> Iterator[Known]:
    """Relate powers of one base, if their exponents' difference or sum is small and whole."""
    (base, b), (same, c) = one.arguments, other.arguments
    p, q = (CoqTerm("", each.node) for each in (one, other))
    for k in range(_MAX_STEPS if base.text == same.text else 0):
        for proof, exponent, left, right in (
            (f"higher_power {base} {b} {c}", c - b, q, p * base**k),
            (f"higher_power {base} {c} {b}", b - c, p, q * base**k),
            (f"opposite_power {base} {b} {c}", b + c, p * q, base**k),
        ):
            if terms.value_of(exponent.node) == k:
                shown = (base <= 0) | relation(left, "==", right)
                yield Known(f"{proof} {k} ltac:(simpl; lra)", shown.node)


def certified(premises: Sequence[CoqTerm], goal: CoqTerm) -> tuple[Certificate | None, list[Known]]:
    """Sources are the premises, the goal's negation, and then these facts."""
    facts = list(_library_facts([*premises, goal]))
    conditions = [each.node for each in (*premises, ~goal)] + [each.condition for each in facts]
    return refutation(conditions, _MAX_CASES), facts


def lemma(name: str, variables: Sequence[str], premises: Sequence[CoqTerm], goal: CoqTerm) -> str:
    """The lemma, with the premises that it needs."""
    certificate, facts = certified(premises, goal)
    if certificate is None:
        raise NotExportable(f"no sum of hypotheses was found for {name.replace('_', ' ')}")
    used = sources_of(certificate)
    kept = {at: each for at, each in enumerate(premises) if at in used}
    lines = [
        f"Lemma {name}{''.join(f' ({each} : R)' for each in [' '.join(variables)] if each)} :",
        *(f"  {each.text} ->" for each in kept.values()),
        f"  {goal.text}.",
        "Proof.",
        *([f"  intros {' '.join(f'H{at}' for at in kept)}."] if kept else []),
        *(
            f"  pose proof ({each.proof}) as H{at}."
            for at, each in enumerate(facts, len(premises) + 1)
            if at in used
        ),
        f"  {_split(goal.text, len(premises))} {{ assumption. }} exfalso.",
        *_script(certificate, "  "),
        "Qed.",
    ]
    return "\n".join(lines) + "\n"


def _split(test: str, source: int) -> str:
    return f"cases ({test}) H{source}."


def _script(certificate: Certificate, indent: str) -> Iterator[str]:
    if isinstance(certificate, Split):
        yield indent + _split(_text(certificate.test), certificate.source) + " {"
        yield from _script(certificate.yes, indent + "  ")
        yield indent + "}"
        yield from _script(certificate.no, indent)
        return
    facts = dict.fromkeys(fact for each in certificate.products for fact in each.factors)
    names = {fact: f"F{at}" for at, fact in enumerate(facts)}
    for fact, name in names.items():
        sources = " ".join(f"H{at}" for at in sorted(fact.sources))
        claim = f"0 {'<' if fact.strict else '<='} {_text(fact.poly)}"
        yield f"{indent}assert ({name} : {claim}) by (generalize {sources}; clear; lra)."
    products = [_product(each.factors, names) for each in certificate.products if each.factors]
    yield f"{indent}generalize {' '.join(products)}; clear; lra."


def _product(factors: Sequence[Fact], names: dict[Fact, str]) -> str:
    strict = all(each.strict for each in factors)
    text, *more = (
        f"(Rlt_le _ _ {names[each]})" if each.strict and not strict else names[each]
        for each in factors
    )
    for each in more:
        text = f"({'Rmult_lt_0_compat' if strict else 'Rmult_le_pos'} _ _ {text} {each})"
    return text


def _text(node: Node) -> str:
    def atom(text: str) -> CoqTerm:
        return CoqTerm(f"({text})" if " " in text else text, terms.variable(text, False))

    return translated(node, atom).text
