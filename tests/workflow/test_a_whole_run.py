import json

import pytest
from workflows import contents, differing, edit, jobs, run, write_project

from mortflow.runs.jobs import plan_jobs
from mortflow.runs.plan import make_plan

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


@pytest.mark.parametrize(
    ("file", "old", "new", "param", "expected"),
    [
        ("config.yaml", "radixes: own", "radixes: 900", "settings", {"drawn"}),
        ("config.yaml", "run: small", "run: small\nseed: 2", "seed", {"compared", "drawn"}),
        ("own.py", "level + slope", "level + 2 * slope", "code", {"compared"}),
        ("north.csv", "\n", "\r\n", "hashes", {"data"}),
    ],
)
def test_snakemake_is_told_of_each_change_by_a_param(
    tmp_path, monkeypatch, file, old, new, param, expected
):
    def params():
        return {
            name: job.param(param) for name, job in plan_jobs(make_plan(["config.yaml"])).items()
        }

    monkeypatch.chdir(write_project(tmp_path))
    before = params()
    edit(tmp_path / file, old, new)
    changed = [name for name, value in params().items() if value != before[name]]
    assert {name.partition("/")[0] for name in changed if "/" in name} == expected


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
    targets = [f"results/small/data/{name}.parquet" for name in ("north", "south")]
    printed = run(tmp_path, *targets, fails=True)
    assert "north.csv, line 3: 7 deaths but only 4 alive" in printed
    assert "Traceback" not in printed
    assert contents(tmp_path / "results") == {}
