"""Workers that die or are stopped, locally and on a Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from support import COMMAND, document, eventually, tdcheck

from tdcheck.tasks.pool import OUT_OF_TIME, Pool, Resources, Task

ENDLESS = ["worst", "best-of-two", "-n", "6", "--beta", "1", "--json"]


def workers_of(process):
    return psutil.Process(process.pid).children(recursive=True)


def busy_workers(process):
    return [each for each in workers_of(process) if each.cpu_times().user > 1.5]


def have_ended(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return eventually(lambda: all(map(ended, processes)))


def dies_once(marker):
    if not Path(marker).exists():
        Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    yield "survived"


def sleeps():
    yield "started"
    time.sleep(1000)


def test_a_lost_task_is_tried_again_and_a_slow_one_keeps_what_it_gave():
    heard = []
    with Pool(Resources(workers=1)) as pool:
        pool.submit(
            Task("", dies_once, (str(Path("marker").absolute()),), heard.append, heard.append)
        )
        pool.submit(Task("", sleeps, (), heard.append, heard.append, seconds=3))
        pool.run()
    assert sorted(map(str, heard)) == sorted(["survived", "None", "started", OUT_OF_TIME])


def test_ctrl_c_keeps_the_best_find():
    command = [*COMMAND, "search", "ectf", "-n", "30", "--beta", "1", "--timeout", "999", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # A suite that is started in the background ignores Ctrl-C, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        workers = eventually(lambda: busy_workers(process))
        process.send_signal(signal.SIGINT)
        found = json.load(process.stdout)
    assert (process.returncode, len(found["witness"]["jobs"])) == (130, 30)
    assert have_ended(workers)


def test_no_worker_outlives_kill_9():
    with subprocess.Popen([*COMMAND, *ENDLESS], stdout=subprocess.DEVNULL) as process:
        workers = eventually(lambda: busy_workers(process))
        process.kill()
    assert have_ended(workers)


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.start("scheduler", "--port", "0", "--no-dashboard", "--scheduler-file", file)
        eventually(lambda: file.exists() and file.read_text().strip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start(self, *arguments):
        local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *map(str, arguments), *local]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self):
        return self.start("worker", self.address, "--nthreads", 1, "--no-nanny", "--no-dashboard")


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


def test_a_cluster_runs_a_users_files_which_it_cannot_see(cluster):
    workers = [cluster.add_worker(), cluster.add_worker()]
    Path("helpers.py").write_text("def finish(job, now):\n    return job.completion(now)\n")
    Path("mine.py").write_text(
        "from tdcheck import *\nfrom helpers import finish\n"
        "mine = priority_rule(lambda job, now: finish(job, now))\n"
        "claim = RatioClaim('c', mine, '1 + 1/beta', n=3)\n"
    )
    there = ("--scheduler", cluster.address)
    assert (
        document("worst", "mine.py:mine", "-n", 4, "--beta", "1/10", *there)["ratio"] == "452/231"
    )
    assert document("verify", "mine.py", *there)["results"][0]["verdict"] == "proved"
    cut_short = document(*ENDLESS[:-1], *there, "--timeout", 5, code=3)
    assert cut_short["status"] == "lower-bound"
    assert have_ended([child for worker in workers for child in workers_of(worker)])


def test_a_killed_dask_worker_costs_a_retry(cluster):
    doomed = cluster.add_worker()
    command = [*COMMAND, "worst", "non-interfering", "-n", "6", "--beta", "1", "--json"]
    with subprocess.Popen(
        [*command, "--scheduler", cluster.address], stdout=subprocess.PIPE
    ) as process:
        orphans = eventually(lambda: workers_of(doomed))
        doomed.kill()
        cluster.add_worker()
        worst = json.load(process.stdout)
    assert (worst["status"], worst["ratio"]) == ("exact", "65/2")
    assert have_ended(orphans)


def test_a_cluster_without_workers_gives_unknown_and_no_hang(cluster):
    (result,) = document("verify", "lemma-1", "--scheduler", cluster.address, code=3)["results"]
    assert "no workers" in result["detail"]


def test_a_scheduler_that_has_gone_is_a_clear_error(cluster):
    cluster.processes[0].kill()
    done = tdcheck("verify", "lemma-1", "--scheduler", cluster.address)
    assert (done.returncode, "no Dask scheduler answers" in done.stderr) == (2, True)
