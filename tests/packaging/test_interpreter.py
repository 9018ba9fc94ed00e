import os
import subprocess
import sys

from mortflow.runs.interpreter import make_interpreter_safe_for_shells


def test_a_python_in_a_folder_with_a_space_starts_from_an_unquoted_command(tmp_path, monkeypatch):
    python = tmp_path / "ma thèse (2)" / "python"
    python.parent.mkdir()
    python.write_text("#!/bin/sh\necho this one\n")
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setenv("PATH", os.environ["PATH"])
    make_interpreter_safe_for_shells()
    assert subprocess.getoutput(sys.executable) == "this one"
