import json

import pytest
from workflows import contents, differing, edit, jobs, run, write_project

pytestmark = pytest.mark.xdist_group("workflow")


def test_a_run_ends_in_papers_and_a_manifest_of_every_file(finished, mortflow):
    folder = finished / "results/small"
    files = contents(folder)
    assert files["compared/report.pdf"].startswith(b"%PDF")
    assert b"Straight" in files["compared/report.html"]
    assert {*json.loads(files["manifest.json"])["artefacts"], "manifest.json"} == set(files)
    assert [name for name, content in files.items() if bytes(finished) in content] == []
    (version,) = (finished / "results/versions").iterdir()
    assert mortflow("verify", folder, version).status == 0


def test_a_second_run_does_nothing_even_in_a_copy_with_its_inputs_touched(finished, project):
    for name in ("north.csv", "own.py", "config.yaml"):
        (project / name).touch()
    assert "Nothing to be done" in run(project)
    assert differing(contents(finished / "results"), contents(project / "results")) == []


def test_more_histories_add_a_job_and_repeat_none(project):
    edit(project / "config.yaml", "histories: 500", "histories: 1000")
    assert jobs(run(project, "--dry-run")) == {
        "drawn: computing shard-1_draws-501-1000",
        "drawn: making the tables",
        "drawn: drawing the figures",
        "drawn: writing the paper",
    }


def test_a_misspelt_key_stops_the_run_before_any_job(tmp_path):
    edit(write_project(tmp_path) / "config.yaml", "histories", "historys")
    printed = run(tmp_path, fails=True)
    assert "config.yaml, line 13" in printed
    assert 'Did you mean "histories"' in printed
    assert "Traceback" not in printed
    assert not (tmp_path / "results").exists()


def test_unsuitable_data_are_refused_before_any_job(tmp_path, mortflow, monkeypatch):
    monkeypatch.chdir(write_project(tmp_path))
    mortflow("new", "study", "fussy")
    check = "import mortflow\ndef check(study):\n    raise mortflow.MortflowError('too few.')\n"
    (tmp_path / "studies/fussy/suitability.py").write_text(check)
    printed = run(tmp_path, fails=True)
    assert printed.strip() == "studies/fussy/suitability.py, line 3: too few."
    assert contents(tmp_path / "results") == {}


def test_bad_data_end_the_run_with_their_place_and_leave_no_artefact(tmp_path):
    (write_project(tmp_path) / "north.csv").write_text("age,deaths,alive\n80,5,9\n81,7,4\n")
    printed = run(tmp_path, "results/small/data/north.parquet", fails=True)
    assert "north.csv, line 3: 7 deaths but only 4 alive" in printed
    assert "Traceback" not in printed
    assert contents(tmp_path / "results") == {}
