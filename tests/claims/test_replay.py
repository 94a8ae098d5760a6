import subprocess
import sys

import pytest

from tdcheck import (
    Identity,
    InputError,
    Instance,
    Instances,
    RatioClaim,
    ScheduleClaim,
    Theorem,
    not_before,
    schedule_of,
)
from tdcheck.claims.witness import Witness
from tdcheck.model.numbers import Exact

LATE_SHORT_JOB = [(0, 8), (7, 1)]


def witness(rows, beta, own=(1, 0), reference=(0, 1), hold=0):
    jobs = (instance := Instance(rows, beta)).jobs
    orders = ([not_before(jobs[at], hold) for at in own], [jobs[at] for at in reference])
    return Witness(instance, tuple(map(schedule_of, orders)))


def theorem_12(name="non-interfering", **options):
    return RatioClaim("c", name, "3 + e", **{"when": "beta >= n + 1"} | options)


def test_a_counterexample_replays():
    assert (
        theorem_12().judge(witness(LATE_SHORT_JOB, 6)).failure
        == "ratio 358/57 ≈ 6.2807 exceeds 3 + e ≈ 5.7183"
    )


@pytest.mark.parametrize(
    ("claim", "case"),
    [
        (theorem_12("ectf"), witness(LATE_SHORT_JOB, 6)),
        (theorem_12(when="beta < 6"), witness(LATE_SHORT_JOB, 6)),
        (theorem_12(over=Instances(release_times=1)), witness(LATE_SHORT_JOB, 6)),
        (theorem_12(objective="total-completion"), witness(LATE_SHORT_JOB, 6)),
        (theorem_12(), witness(LATE_SHORT_JOB, 6, hold=100)),
        (theorem_12(), witness([(1, 80), (70, 1)], 6)),
        (theorem_12(when=None), witness([(0, 8), (7, 1)], 0)),
        (theorem_12(), Witness(values={"n": Exact(1)})),
        (Identity("c", "n < 0"), witness(LATE_SHORT_JOB, 6)),
        (Identity("c", "n < 0"), Witness(values={"n": Exact(1, 2), "beta": Exact(1)})),
    ],
)
def test_a_case_outside_the_claim_refutes_nothing(claim, case):
    judgement = claim.judge(case)
    assert (judgement.applies, judgement.failure) == (False, None)


def test_replaying_the_shipped_witnesses_loads_no_solver():
    program = """
import sys
from tdcheck.claims.base import leaves
from tdcheck.files.catalogue import find_targets
from tdcheck.files.store import Store
entries = [entry for entry in Store().entries() if entry.kind == "counterexample"]
for entry in entries:
    (target,) = find_targets([entry.claim])
    assert any(part.judge(entry.witness).failure for part in leaves(target.claim)), entry.path
print(len(entries), {"z3", "sympy", "hypothesis", "numpy"} & set(sys.modules))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    count, loaded = done.stdout.split()
    assert (int(count) > 20, loaded) == (True, "set()")


@pytest.mark.parametrize(
    ("make", "why"),
    [
        (lambda: RatioClaim("c", "ectf"), "either at_most or at_least"),
        (lambda: RatioClaim("c", "ecft", 2), "Did you mean 'ectf'"),
        (lambda: RatioClaim("c", "ectf", 2, objective="makespn"), "Did you mean 'makespan'"),
        (lambda: RatioClaim("c", "ectf", 2, when="beta"), "a condition"),
        (lambda: RatioClaim("c", "ectf", 2, expected="hold"), "Did you mean 'holds'"),
        (lambda: RatioClaim("c", "ectf", "1/beta", over=Instances(rates=[1, 2])), "beta_m"),
        (lambda: ScheduleClaim("c", lambda s: True, ["ectf", "optimal"]), "a function of"),
        (lambda: Identity("c", "n == n", positive="e"), "taken"),
        (lambda: Theorem("c", []), "at least one part"),
    ],
)
def test_a_wrong_claim_says_what_is_wrong(make, why):
    with pytest.raises(InputError, match=why):
        make()
