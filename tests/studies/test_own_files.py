"""A user's study runs as it is written now."""

import os
import sys

import pytest

from mortflow.errors import MortflowError
from mortflow.studies.kinds import Kind


def test_an_edit_that_keeps_the_size_and_time_of_a_file_is_seen(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    (tmp_path / "figures.py").write_text("from .inner.numbers import NUMBER as draw\n")
    (tmp_path / "inner").mkdir()
    file, kind = tmp_path / "inner/numbers.py", Kind(tmp_path)
    for number in (1, 2):
        file.write_text(f"NUMBER = {number}\n")
        os.utime(file, (1e9, 1e9))
        assert kind.draw == number
        del sys.modules[kind.package()]  # as in a new process


def test_a_call_of_exit_is_a_mistake_with_a_line(tmp_path):
    (tmp_path / "figures.py").write_text("import sys\ndef draw(results):\n    sys.exit(0)\n")
    kind = Kind(tmp_path)
    with pytest.raises(MortflowError, match="line 3: SystemExit"), kind.answering_for("draw"):
        kind.draw(None)
