"""`worst` on plain Python, beside the same rules as keys and the textbook encoding."""

from benchmarks.measure import HERE, header, row, textbook, worst

LIMIT = 300.0
_PARALLEL = ("--release-times", 1, "--machines")
# The algorithm, the same rule as a key if it is compared with one, and the question.
WORK = [
    ("sum_by_sorted", "sum_as_key", 7, "1/2", "makespan", ()),
    ("sum_by_heap", "sum_as_key", 7, "1/2", "makespan", ()),
    ("ectf_by_min", "ectf", 7, "1/2", "makespan", ()),
    ("ectf_by_index", "ectf", 7, "1/2", "makespan", ()),
    ("ectf_by_loop", "ectf", 7, "1/2", "makespan", ()),
    ("lpt", None, 7, "0", "makespan", (*_PARALLEL, 3)),
    ("multifit", None, 6, "0", "makespan", (*_PARALLEL, 2)),
    ("delayed_spt", None, 4, "0", "total-completion", ()),
    ("non_idling_by_filter", None, 4, "1/2", "makespan", ()),
    ("non_idling_by_heap", None, 4, "1/2", "makespan", ()),
]


def _named(name: str) -> str:
    return name if name == "ectf" else f"{HERE / 'programs_rules.py'}:{name}"


def programs() -> None:
    table(textbook("ectf", 6, "1/2", "makespan", 900).busy)


def table(unit: float) -> None:
    print(f"\nT = {unit:.1f} s")
    header("algorithm", "n", "ratio", "time", "time / T", "peak", "time / key's")
    keys = {}
    for name, key, n, beta, objective, model in WORK:
        run = worst(_named(name), n, beta, objective, LIMIT, *model)
        if key and key not in keys:
            keys[key] = worst(_named(key), n, beta, objective, LIMIT, *model)
        if key and keys[key].output != run.output:
            print(f"DIFFERENT at {name}: {run.output} and {keys[key].output}")
        slower = f"{run.busy / keys[key].busy:.1f}" if key else ""
        times = f"{run.busy:.1f} s", f"{run.busy / unit:.2f}"
        row(f"`{name}`", n, run.output or "none", *times, f"{run.megabytes} MB", slower)
