import tomllib

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from reference import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def versions(lines):
    """The pinned version of each package for Python 3.11 on Linux."""
    here = {"python_full_version": "3.11.0", "sys_platform": "linux"}
    pins = [Requirement(line) for line in lines if line and not line.startswith("#")]
    chosen = [pin for pin in pins if not pin.marker or pin.marker.evaluate(here)]
    return {pin.name: str(pin.specifier).removeprefix("==") for pin in chosen}


PINS = versions((ROOT / "constraints.txt").read_text().splitlines())


def test_every_requirement_has_a_pin_that_satisfies_it():
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for need in map(Requirement, PROJECT["dependencies"] + extras):
        assert PINS[canonicalize_name(need.name)] in need.specifier, need


def test_the_conda_environment_has_every_dependency_at_its_pin():
    conda = versions(
        yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    )
    assert conda == {name: PINS[name] for name in conda}
    assert {Requirement(line).name for line in PROJECT["dependencies"]} <= set(conda)


def test_the_citation_has_the_packages_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == PROJECT["version"]
