"""The tutorial's commands do what it says."""

import re
import shlex
from pathlib import Path

import pytest
from reference import ROOT

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
FILES = {"csv": "deaths.csv", "yaml": "config.yaml"}


@pytest.fixture
def outcomes(mortflow, tmp_path, monkeypatch):
    """Follow the tutorial up to the run. Gives the last outcome of each command."""
    monkeypatch.chdir(tmp_path)
    found = {}
    for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", TUTORIAL):
        if language in FILES:
            Path(FILES[language]).write_text(block, encoding="utf-8")
        for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", block):
            program, *words = shlex.split(command)
            if words[:1] == ["new"]:
                return found
            if program == "cd":
                monkeypatch.chdir(*words)
            elif words != ["run"]:
                found[words[0]] = mortflow(*words)
                assert found[words[0]].err.startswith(shown.rstrip())
    return found


def test_the_numbers_in_the_tutorial_are_those_that_its_commands_print(outcomes):
    best = outcomes["compare"].table.set_index("law")["delta_aic"].idxmin()
    fitted = outcomes["fit"].table.set_index("parameter")["estimate"]
    assert f"at 80 of {outcomes['lifetable'].table['ex'][0]:.2f} years" in TUTORIAL
    assert f"here that is `{best}`" in TUTORIAL
    assert f"of {fitted['alpha']:.4f} and a slope (`beta`) of {fitted['beta']:.4f}" in TUTORIAL
