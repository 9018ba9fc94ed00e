from pathlib import Path

import pytest
from sound_paper import small_blocks
from whole_study import read, run


@pytest.fixture
def study(tmp_path):
    """Run a study on a data set, a frame, or the name of a file in inputs/."""

    def run_on(kind, data, **settings):
        if isinstance(data, str):
            data = read("table", path=Path(__file__).with_name("inputs") / data)
        elif hasattr(data, "to_csv"):
            data.to_csv(tmp_path / "data.csv", index=False)
            data = read("table", path=tmp_path / "data.csv")
        name = f"study{len(list(tmp_path.glob('study*')))}"
        with small_blocks(kind):
            return run(tmp_path, kind, data, name=name, **settings)

    return run_on
