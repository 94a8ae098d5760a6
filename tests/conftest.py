import compileall
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=80,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    # The tests start hundreds of processes. Under PYTHONDONTWRITEBYTECODE each would compile anew.
    if not hasattr(config, "workerinput"):
        for package in ("tdcheck", "properties"):
            compileall.compile_dir(Path(__file__).parent.parent / package, quiet=2)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TDCHECK_STORE", raising=False)
    monkeypatch.delenv("TDCHECK_DEBUG", raising=False)
