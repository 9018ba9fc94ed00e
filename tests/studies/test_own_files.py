"""A user's study runs as it is written now."""

import os
import sys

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
