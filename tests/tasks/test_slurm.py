"""The manual's Slurm script, on loopback, with an `srun` that does not inherit the CPU count."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("bash", "openssl", "timeout"))), reason="it is a script for Linux"
)

SRUN = '[ "$1" = --cpus-per-task=1 ] || exit 1; shift; exec "$@"'


def submitted(srun, patience):
    manual = (ROOT / "docs" / "clusters.md").read_text(encoding="utf-8")
    script = re.search(r"```sh\n(#!/bin/bash\n#SBATCH.*?)```", manual, re.DOTALL)[1]
    script = script.replace("timeout 300", f"timeout {patience}")
    script = re.sub(r"-n 2\.\.14 --beta \S+", "-n 2 --beta 1", script) + 'echo "at $address"'
    tools = Path(".venv", "bin").absolute()
    tools.mkdir(parents=True)
    for name, body in {"activate": "", "hostname": "echo 127.0.0.1", "srun": srun}.items():
        (tools / name).write_text(f"#!/bin/sh\n{body}\n")
        (tools / name).chmod(0o755)
    path = os.pathsep.join(map(str, (tools, Path(sys.executable).parent, os.environ["PATH"])))
    slurm = {"PATH": path, "SLURM_CPUS_PER_TASK": "1", "SLURM_NNODES": "1"}
    done = subprocess.run(
        ["bash", "-c", script], env=os.environ | slurm, capture_output=True, text=True, timeout=300
    )
    assert not list(Path().glob(".dask-*"))
    return done


def test_the_job_sweeps_over_an_encrypted_port_of_its_own():
    done = submitted(SRUN, 200)
    assert done.returncode == 0, done.stderr[-2000:]
    assert re.search(r"at tls://127\.0\.0\.1:(?!8786)", done.stdout)
    assert "3/2" in Path("cells", "sweep.csv").read_text()


def test_the_job_gives_up_on_workers_that_never_come():
    done = submitted("exit 1", 1)
    assert (done.returncode, "the workers did not start" in done.stderr) == (1, True)
