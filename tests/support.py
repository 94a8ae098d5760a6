"""Helpers that the tests share."""

import json
import os
import random
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

from tdcheck import Instance, Instances, priority_rule
from tdcheck.exact import decision
from tdcheck.exact.supremum import worst_case
from tdcheck.findings.kinds import Found, Proof
from tdcheck.findings.problem import problem_of
from tdcheck.model.numbers import exact
from tdcheck.proof.prover import prove

ROOT = Path(__file__).parent.parent
HAIR = Fraction(1, 10**12)
COMMAND = [sys.executable, "-m", "tdcheck"]


def tdcheck(*arguments, stdin=None, **environment):
    """Run a command as a user would, in the current folder."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | environment,
        timeout=300,
    )
    assert "Traceback" not in done.stderr
    return done


def document(*arguments, code=0):
    done = tdcheck(*arguments, "--json")
    assert done.returncode == code, done.stderr
    parsed = json.loads(done.stdout)
    assert parsed["format"] == 1
    return parsed


def searched(claim, n, beta=None):
    return decision.decide(claim, n, None if beta is None else exact(beta))


def refutes(claim, n, beta=None):
    outcome = searched(claim, n, beta)
    assert isinstance(outcome, Found) or outcome.met
    return isinstance(outcome, Found)


def proves(claim):
    return isinstance(prove(claim), Proof)


def supremum(algorithm, n, beta, objective="makespan", over=None, **options):
    *_, last = worst_case(problem_of(algorithm, n, beta, objective, over or Instances()), **options)
    return last


def random_instance(draw, n, beta, top=12):
    return Instance([(draw.randint(0, top), draw.randint(0, top // 2)) for _ in range(n)], beta)


def generated_rule(seed):
    """A rule that nobody chose: a key of one or two random linear parts."""
    draw = random.Random(seed)
    weights = [[draw.choice((0, 0, 1, 1, 2, -1)) for _ in range(4)] for _ in range(1 + seed % 2)]

    @priority_rule
    def generated(job, now):
        features = (job.start(now), job.alpha, job.release, job.completion(now))
        return tuple(sum(w * f for w, f in zip(part, features, strict=True)) for part in weights)

    return generated


def eventually(condition, seconds=60):
    """Wait for something that must happen. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value
