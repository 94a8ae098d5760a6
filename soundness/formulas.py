"""Random formulas that change their behaviour at one large size or one odd rate."""

from dataclasses import dataclass
from fractions import Fraction
from random import Random

from soundness.cases import either

# What a small search would try. Every generated claim should hold there.
SMALL_SIZES = (1, 2, 5, 9)
ROUND_RATES = (Fraction(1, 2), Fraction(1), Fraction(3))


@dataclass(frozen=True)
class Spot:
    """The size and the rate at which a claim is to fail."""

    size: int
    beta: Fraction


def odd_rate(draw: Random) -> Fraction:
    bottom = draw.choice((7, 11, 13, 17))
    return draw.choice((0, 0, 1, 1, 4, 12)) + Fraction(draw.randrange(1, bottom), bottom)


def some_spot(draw: Random, largest: int) -> Spot:
    size = draw.randint(20, draw.choice((30, largest)))
    return Spot(size, Fraction(0) if draw.random() < 0.25 else odd_rate(draw))


def premise(draw: Random, spot: Spot, n: str) -> str:
    """A `when` that lets the spot in, often on its very boundary."""
    size, beta = spot.size, spot.beta
    rates = ["beta >= 0"]
    if beta > 0:
        rates += ["beta > 0", "beta > 0", f"beta <= {beta}", f"beta >= {min(beta, Fraction(1))}"]
    rounding = draw.choice(("floor", "ceil"))
    sizes = [
        *[f"{n} <= {size}"] * 4,
        f"not {n} > {size + 1}",
        f"({n} <= 9 or {n} >= {size})",
        f"{n} <= ({size} + {rounding}(1/beta) if beta > 0 else {2 * size})",
    ]
    if draw.random() < 0.3:
        return draw.choice(rates)
    return f"{draw.choice(rates)} and {draw.choice(sizes)}"


def growth(draw: Random, spot: Spot, n: str) -> tuple[str, int]:
    """A polynomial that rises with the size, and its value at the spot."""
    factors = [draw.choice(((1, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2), (4, 2))) for _ in "ab"]
    texts, value = [], 1
    for slope, offset in factors[: draw.randint(1, 2)]:
        texts.append(n if (slope, offset) == (1, 0) else f"({slope}*{n} + {offset})")
        value *= slope * spot.size + offset
    return "*".join(texts), value


def bump(draw: Random, spot: Spot, n: str) -> str:
    """At least 1 at the spot, and at most 0 for small sizes and round rates.

    In the twin it is nowhere positive. The text is valid both as a formula and as Python.
    """
    size, sign = spot.size, either("", "-")
    rising, top = growth(draw, spot, n)
    off_rate = f"({spot.beta.denominator}*beta - {spot.beta.numerator})"
    late = draw.choice(
        (
            f"(1 if {n} >= {size} else 0)",
            f"(1 if {n} == {size} else 0)",
            f"(0 if {rising} < {top} else 1)",
            f"max(0, {n} - {size - 1})",
            f"({n} - min({n}, {size - 1}))",
            f"max(0, 1 - ({n} - {size})**2)",
            f"floor({rising}/{top})",
            f"(ceil({n}/{size - 1}) - 1)",
        )
    )
    odd = draw.choice(
        (
            f"(1 if {off_rate} == 0 else 0)",
            f"(0 if {off_rate} < 0 or {off_rate} > 0 else 1)",
            f"max(0, 1 - 9*{off_rate}**2)",
        )
    )
    bumps = [f"{sign}{late}", f"{sign}{late}", f"{sign}{odd}", f"{sign}{late}*{odd}"]
    if spot.beta == 0:
        unbounded = draw.choice(("floor(1/beta)", "ceil(1/beta)", "1/beta", f"floor({n}/beta)"))
        bumps += [f"-{unbounded} if beta > 0 else {sign}{late}"] * 2
    return f"({draw.choice(bumps)})"


def pivot(draw: Random, spot: Spot, n: str) -> str:
    """Positive for small sizes and round rates, and 0 at the spot."""
    rising, top = growth(draw, spot, n)
    at_rate = f"(beta - {spot.beta})^2" if spot.beta else "beta"
    by_size = [f"{spot.size} - {n}", f"1 - {n}/{spot.size}"]
    others = [f"{top} - {rising}", f"({n} - {spot.size})^2", at_rate]
    return f"({draw.choice(by_size * 2 + others)})"


def misapplied_law(draw: Random, spot: Spot, n: str) -> tuple[str, str, str, str]:
    """Two sides, their relation, and the side condition without which it fails near the spot."""
    p, left = pivot(draw, spot, n), f"({spot.size} - {n})"
    t = draw.choice(("1", "2", n, "(1 + beta)", f"({n} + beta)"))
    rising, top = growth(draw, spot, n)
    share, half = f"({rising}/{top})", f"({rising}/{2 * top - draw.randrange(3)})"
    quotients = [
        (f"{p}/{p}", "==", "1"),
        (f"{t}/{p}*{p}", "==", t),
        (f"1/(1/{p})", "==", p),
        (f"0/{p}", "==", "0"),
        (f"{t}/{p}", ">", "0"),
        (f"floor(1/{p})", "<=", f"1/{p}"),
        (f"sum({p}, i, 1, {n})/{p}", "==", n),
    ]
    powers = [
        (f"{p}^{n}", ">", "0"),
        (f"{p}^({n} + 1)", ">", "0"),
        (f"{p}^{n}*{p}^(-{n})", "==", "1"),
        (f"{p}^(-1)*{p}^2", "==", p),
        (f"0^{p}", "==", "0"),
        (f"(-1)^(2*{n})*{p}", ">", "0"),
    ]
    signs = [
        (f"sqrt({p}^2)", "==", p),
        (f"sqrt({p})", ">=", "0"),
        (f"log({p})", "<=", f"{p} - 1"),
        (f"0*log({p})", "==", "0"),
        (f"max({p}, 0)", "==", p),
        (f"({t} if {p} > 0 else 0)", "==", t),
        (f"largest({p}, i, 1, {n})", "==", p),
    ]
    ranges = [
        (f"sum({t}, i, 1, {left})", "==", f"{t}*{left}"),
        (f"sum({t}/{left}, i, 1, {left})", "==", t),
        (f"sum(i/{left}, i, 1, {left})", "==", f"({left} + 1)/2"),
        (f"sum({t}/{left}, i, {n} + 1, {spot.size})", "==", t),
        (f"sum(2^i, i, 1, {left})", "==", f"2^({left} + 1) - 2"),
        (f"sum(({spot.size} - i)/({spot.size} - i), i, 1, {n})", "==", n),
        (f"sum({spot.size} - i, i, {n}, {n})", ">", "0"),
        (f"largest(1, i, 1, {left})", "==", "1"),
    ]
    roundings = [
        (f"floor({share})", "==", "0"),
        (f"ceil({share})", "<=", f"max(1, {share})"),
        (f"floor({half})", ">", f"{half} - 1/2"),
        (f"ceil({half})", ">", f"{half} + 1/2"),
    ]
    positive, not_empty = f"{p} > 0", f"{left} >= 1"
    topics = [(quotients, positive), (powers, positive), (signs, positive), (ranges, not_empty)]
    laws, condition = draw.choice([*topics, (roundings, f"{rising} < {top - 1}")])
    return (*draw.choice(laws), condition)


def expression(draw: Random, names: list[str], depth: int) -> str:
    """Any formula. Exponents and ranges stay small enough for exact evaluation."""
    if depth == 0:
        one, pair = draw.choice(names), draw.choice("+*").join(draw.sample(names * 2, 2))
        return draw.choice((one, one, f"({pair})", f"({pair})", str(draw.randint(1, 4))))
    a, b = expression(draw, names, depth - 1), expression(draw, names, draw.randrange(depth))
    large = draw.randint(20, 200)
    forms = [f"({a} {operator} {b})" for operator in "++--**//"]
    forms += [f"(1/{a})", f"(2/{a})", f"(1 - 1/{a})", f"({large} - {a})", f"({a}/{large})"]
    forms += [f"{name}({a})" for name in ("sqrt", "log")]
    forms += [f"{name}({a}/{large})" for name in ("floor", "ceil")]
    forms += [f"{name}({a}, {b})" for name in ("min", "max")]
    forms += [f"({a})^{draw.choice((2, 3, -1, -2))}", f"({a} if {b} < {large} else {b})"]
    forms += [f"({draw.choice(('1/2', '-1/2', '0', '1 + beta', '1 - beta', '101/100'))})^n"]
    if "i" not in names:
        term = expression(draw, [*names, "i", "i"], depth - 1)
        low, high = draw.choice((("1", "n"), ("0", "n - 1"), ("n", "2*n"), ("n", large), (9, "n")))
        forms += [f"{fold}({term}, i, {low}, {high})" for fold in ("sum", "sum", "largest")]
    return draw.choice(forms)
