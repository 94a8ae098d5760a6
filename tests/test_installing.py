"""What pip would choose on other systems."""

import tomllib

import pytest
from packaging.requirements import Requirement
from support import ROOT


@pytest.mark.parametrize(
    ("system", "allowed"),
    [
        ("Darwin Kernel Version 21.6.0: root:xnu-8020/RELEASE_X86_64", ["4.13.0.0"]),
        ("Darwin Kernel Version 24.1.0: root:xnu-11215/RELEASE_ARM64", ["4.15.0.0"]),
        ("#21-Ubuntu SMP", ["4.15.0.0"]),
        ("10.0.22631", ["4.15.0.0"]),
    ],
)
def test_each_system_gets_a_z3_that_has_a_wheel_for_it(system, allowed):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    [z3] = [
        each
        for each in map(Requirement, project["dependencies"])
        if each.name == "z3-solver" and each.marker.evaluate({"platform_version": system})
    ]
    assert list(z3.specifier.filter(["4.13.0.0", "4.13.4.0", "4.15.0.0"])) == allowed
