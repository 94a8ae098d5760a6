"""The best ratios known for ECTF with β < 1: a table, and the plot in the docs."""

from fractions import Fraction

from tdcheck.properties.own.tight_families import shorts_ahead_of_longs

from benchmarks.measure import HERE, header, row
from tdcheck import Instance, builtin, schedule_of
from tdcheck.model.objectives import MAKESPAN
from tdcheck.model.optimum.orders import good_order
from tdcheck.pictures.images import canvas, rendered


def _family_ratio(n: int, inverse: int) -> float:
    """With the best number of long jobs. The run is exact, against a feasible reference."""
    beta, ratios = Fraction(1, inverse), []
    for longs in range(1, min(n, inverse + 2)) if inverse <= 20 else [inverse]:
        instance = Instance(shorts_ahead_of_longs(n - longs, longs, beta, 1), beta)
        reference = schedule_of(instance.jobs[at] for at in good_order(instance.jobs, MAKESPAN))
        ratios.append(float(builtin("ectf")(instance).makespan / reference.makespan))
    return max(ratios)


def open_case() -> None:
    header("β", "n", "ratio at least", "(1 + β)^(1/β)")
    with canvas(7, 4) as figure:
        axes = figure.subplots()
        for inverse, marker in zip((1, 2, 4, 10, 20, 100), "osD^vP", strict=True):
            multiples = range(2, 9)
            ratios = [_family_ratio(multiple * inverse, inverse) for multiple in multiples]
            axes.plot(multiples, ratios, marker=marker, label=f"β = {Fraction(1, inverse)}")
            limit = (1 + 1 / inverse) ** inverse
            row(
                Fraction(1, inverse),
                8 * inverse,
                f"{int(ratios[-1] * 10**4) / 10**4:.4f}",
                f"{limit:.4f}",
            )
        axes.axhline(2.718281828, color="black", linestyle="--", linewidth=1, label="e")
        axes.set(
            xlabel="n·β", ylabel="makespan ratio", title="ECTF: lower bounds on the worst ratio"
        )
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside right upper", frameon=False, reverse=True)
        (HERE.parent / "docs" / "images" / "open-case.png").write_bytes(rendered(figure, "png"))
