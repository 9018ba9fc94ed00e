"""Remembering a file's digest changes no digest."""

import pytest

from mortflow.provenance import code


@pytest.fixture
def digest(tmp_path, monkeypatch):
    def in_a_new_process(text):
        monkeypatch.setattr(code, "_parsed", {})
        code._read.cache_clear()
        (tmp_path / "own.py").write_text(text)
        with code.remembering_digests(tmp_path / "digests.json"):
            return code.code_of(tmp_path / "own.py")

    return in_a_new_process


def test_only_a_changed_file_is_parsed_again(digest, monkeypatch):
    first = digest("import numpy\nx = 1")
    assert digest("import numpy\nx = 2").digest != first.digest
    monkeypatch.delattr(code, "_parse")
    assert digest("import numpy\nx = 1") == first
    assert "numpy" in first.libraries


@pytest.mark.parametrize("left", ["", '{"cut', "[]", '{"another method": {}}'])
def test_a_spoilt_memory_is_as_good_as_none(digest, tmp_path, left):
    first = digest("x = 1")
    (tmp_path / "digests.json").write_text(left)
    assert digest("x = 1") == first
