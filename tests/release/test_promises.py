"""What was released keeps working. Never edit the files in frozen/; add one for each release:

python tests/surface.py results/default results/replication > tests/release/frozen/VERSION.json
"""

import json
import os
import zipfile
from pathlib import Path

import pytest
import surface
from workflows import run

from mortflow.runs.config import parse_config
from mortflow.runs.config_file import ConfigFiles
from mortflow.tables.schedules import KEYS

FROZEN = Path(__file__).with_name("frozen")
RELEASES = {file.stem: json.loads(file.read_bytes()) for file in sorted(FROZEN.glob("*.json"))}
RUNS = [Path(name) for name in os.environ.get("MORTFLOW_RUNS", "").split(os.pathsep) if name]
# What went from the default run to `more_examples` is held to its columns by a study of its kind.
STAND_INS = {
    "default": {"other_fits": "histories", "siler_abridged": "siler", "insured_trends": "us_trends"}
}
MOVED_DATA = {"data/peru_and_chile.parquet", "data/insured.parquet"}


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("part", surface.SURFACES, ids=lambda part: part.__name__)
def test_nothing_that_was_released_has_gone(release, part):
    assert set(RELEASES[release][part.__name__]) - part() == set()


@pytest.mark.parametrize("config", sorted(FROZEN.glob("*.yaml")), ids=lambda file: file.stem)
def test_a_released_config_is_valid_and_declares_the_tables_that_it_did(config):
    files = ConfigFiles([config])
    checked = parse_config(files.content, files.locate)
    then = RELEASES[config.stem.rpartition("-")[0]]["tables"][checked.run]
    now = {f"{name}/tables/{file}" for name, s in checked.studies.items() for file in s.tables()}
    assert {file for file in then if "/tables/" in file} - now == set()


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("folder", RUNS, ids=str)
def test_a_finished_runs_tables_have_every_column_that_they_had(release, folder):
    then, now = RELEASES[release]["tables"][folder.name], surface.table_columns(folder)
    places = {file: STAND_INS.get(folder.name, {}).get(Path(file).parts[0]) for file in then}
    lost = {}
    for file, study in places.items():
        if study:  # on other data, whose keys may differ
            like = Path(study, *Path(file).parts[1:]).as_posix()
            lost[file] = set(then[file].split()) - set(now[like].split()) - set(KEYS)
        elif file not in MOVED_DATA:
            lost[file] = set(then[file].split()) - set(now[file].split())
    assert {file: columns for file, columns in lost.items() if columns} == {}


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("folder", RUNS, ids=str)
def test_a_thesis_can_still_name_all_that_it_could(release, folder):
    then, now = RELEASES[release]["quotable"][folder.name], surface.quotable(folder)
    studies = then.keys() - STAND_INS.get(folder.name, {}).keys()
    lost = {study: set(then[study].split()) - set(now[study].split()) for study in studies}
    assert {study: names for study, names in lost.items() if names} == {}


@pytest.mark.slow
@pytest.mark.parametrize("project", sorted(FROZEN.glob("*.zip")), ids=lambda file: file.stem)
def test_a_released_results_folder_verifies_and_reruns_with_its_version_kept(
    project, tmp_path, mortflow
):
    zipfile.ZipFile(project).extractall(tmp_path)
    (version,) = (tmp_path / "results/versions").iterdir()
    kept, folder = version.read_bytes(), tmp_path / "results/old"
    assert mortflow("verify", folder, version).status == 0
    assert "cohort: reading the data" in run(tmp_path)
    assert version.read_bytes() == kept
    assert mortflow("verify", folder).status == 0
    assert mortflow("diff", version, folder).status == 0
