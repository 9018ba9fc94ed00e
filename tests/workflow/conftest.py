import shutil

import pytest
import workflows


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The small project after one run on two cores. Tests that change it take `project`."""
    folder = workflows.write_project(tmp_path_factory.mktemp("finished"))
    workflows.run(folder, "--cores", 2)
    return folder


@pytest.fixture
def project(finished, tmp_path, monkeypatch):
    """A copy in another place, as `cp -a` makes it."""
    folder = shutil.copytree(finished, tmp_path / "copy")
    monkeypatch.chdir(folder)
    return folder
