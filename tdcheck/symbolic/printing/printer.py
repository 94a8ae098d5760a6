"""The printer of mathematics for people, with one table for text and one for LaTeX.

A table says how each form is spelt, and how tightly it binds. The printer adds the brackets.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

# A form binds more tightly than those before it. A fold, such as Σ, takes all that follows it.
_LOGIC, _RELATION, _SUM, _FOLD, _PRODUCT, _POWER, _ATOM = range(7)
_GREEK_LETTERS = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "rho": "ρ", "mu": "μ"}
_GREEK_MACROS = (*_GREEK_LETTERS, "pi", "ell", "lambda")


class Tree(NamedTuple):
    """A form is applied to parts. One that a table lacks is the name of a function."""

    form: str
    parts: Sequence["Tree | str"]  # A string is printed as it is, so it must be safe.


class Spelling(NamedTuple):
    """`needs` says how tightly each part must bind. Its last entry serves all further parts."""

    write: Callable[..., str]
    binding: int = _ATOM
    needs: tuple[int, ...] = (_LOGIC,)


Spellings: TypeAlias = Mapping[str, Spelling]


def printed(tree: Tree | str, table: Spellings, needed: int = _LOGIC) -> str:
    if isinstance(tree, str):
        return tree
    if tree.form not in table:
        return printed(Tree("call", (tree.form, *tree.parts)), table)
    write, binding, needs = table[tree.form]
    parts = [printed(part, table, needs[: at + 1][-1]) for at, part in enumerate(tree.parts)]
    return write(*parts) if binding >= needed else table["brackets"].write(write(*parts))


def symbol_of(name: str) -> str:
    return re.sub(r"[a-z]+", lambda word: _GREEK_LETTERS.get(word[0], word[0]), name)


def script(text: str) -> str:
    """Write an index or an exponent, which has no spaces around its signs."""
    return text if text.isalnum() else f"({text.replace(' + ', '+').replace(' − ', '−')})"


def latex_name(name: str) -> str:
    """Keep only letters and digits. `beta_max` gets a subscript, and `T_star` a star."""
    head, *rest = [part for part in re.split(r"[^A-Za-z0-9]+", name) if part] or ["x"]
    text = head if len(head) == 1 else rf"\mathrm{{{head}}}"
    if head in _GREEK_MACROS:
        text = rf"\{head}"
    if rest == ["star"]:
        return f"{text}^{{*}}"
    return rf"{text}_{{\mathrm{{{','.join(rest)}}}}}" if rest else text


def _latex_product(left: str, right: str) -> str:
    """A dot is needed only before a number."""
    times = r"\cdot" if re.match(r"\{?[0-9]|\\frac", right) else r"\,"
    return f"{left} {times} {right}"


def _infix(sign: str, binding: int, *needs: int) -> Spelling:
    return Spelling(lambda *parts: sign.join(parts), binding, needs)


def _text_fold(sign: str) -> Spelling:
    def write(body: str, index: str, low: str, high: str) -> str:
        return f"{sign}_{script(f'{index}={low}')}^{script(high)} {body}"

    return Spelling(write, _FOLD, (_FOLD, _LOGIC))


_RELATIONS = {"<": "<", "≤": r"\le", "=": "=", "≠": r"\ne", "≥": r"\ge", ">": ">"}

TEXT: Spellings = {
    "brackets": Spelling("({})".format),
    "name": Spelling(symbol_of),
    "starred name": Spelling(symbol_of),
    "entry": Spelling(lambda name, index: f"{name}_{script(index)}"),
    "+": _infix(" + ", _SUM, _SUM),
    "−": _infix(" − ", _SUM, _SUM, _FOLD),
    "·": _infix("·", _PRODUCT, _PRODUCT, _FOLD),
    "/": _infix("/", _PRODUCT, _PRODUCT, _POWER),
    "^": Spelling(lambda base, power: f"{base}^{script(power)}", _POWER, (_ATOM, _LOGIC)),
    "positive": Spelling(str, _SUM, (_FOLD,)),
    "negative": Spelling("−{}".format, _SUM, (_FOLD,)),
    **{sign: _infix(f" {sign} ", _RELATION, _LOGIC) for sign in _RELATIONS},
    **{word: _infix(f" {word} ", _LOGIC, _RELATION) for word in ("and", "or")},
    "if": Spelling("({} if {} else {})".format),
    "sum": _text_fold("Σ"),
    "largest": _text_fold("max"),
    "call": Spelling(lambda name, *arguments: f"{name}({', '.join(arguments)})"),
}

LATEX: Spellings = {
    "brackets": Spelling(r"\left({}\right)".format),
    "name": Spelling(latex_name),
    "starred name": Spelling(latex_name, _POWER),
    "entry": Spelling("{{{}}}_{{{}}}".format),
    "+": _infix(" + ", _SUM, _SUM, _FOLD),
    "−": _infix(" - ", _SUM, _SUM, _FOLD),
    "·": Spelling(_latex_product, _PRODUCT, (_PRODUCT, _FOLD)),
    "/": Spelling(r"\frac{{{}}}{{{}}}".format, _POWER),
    "^": Spelling("{{{}}}^{{{}}}".format, _POWER, (_ATOM, _LOGIC)),
    "positive": Spelling(str, _SUM, (_FOLD,)),
    "negative": Spelling("-{}".format, _SUM, (_FOLD,)),
    **{sign: _infix(f" {macro} ", _RELATION, _LOGIC) for sign, macro in _RELATIONS.items()},
    **{word: _infix(rf" \;\text{{{word}}}\; ", _LOGIC, _RELATION) for word in ("and", "or")},
    "not": Spelling(r"\neg {}".format, _RELATION, (_ATOM,)),
    "if": Spelling(r"{} \;\text{{if}}\; {} \;\text{{else}}\; {}".format, _LOGIC),
    "sum": Spelling(r"\sum_{{{1}={2}}}^{{{3}}} {0}".format, _FOLD, (_FOLD, _LOGIC)),
    "largest": Spelling(r"\max_{{{2} \le {1} \le {3}}} {0}".format, _FOLD, (_FOLD, _LOGIC)),
    "completion": Spelling(r"(1 + \beta) \, {} + {}".format, _SUM, (_FOLD, _SUM)),
    "sqrt": Spelling(r"\sqrt{{{}}}".format, _POWER),
    "floor": Spelling(r"\left\lfloor {} \right\rfloor".format),
    "ceil": Spelling(r"\left\lceil {} \right\rceil".format),
    "call": Spelling(lambda name, *arguments: rf"\{name}\left({', '.join(arguments)}\right)"),
}
