import textwrap

import pandas as pd
import pytest
from reference import ROOT
from workflows import blocks, edit, jobs, run

MANUAL = ROOT / "docs/own-work.md"


@pytest.mark.slow
def test_a_study_of_parts_and_tables_alone_runs_in_a_module_with_its_own_section(tmp_path):
    folder = tmp_path / "studies/doubling"
    folder.mkdir(parents=True)
    for name, code in zip(["settings", "parts", "tables"], blocks(MANUAL, "python"), strict=True):
        (folder / f"{name}.py").write_text(code)
    section = blocks(MANUAL, "yaml")[0].replace("dataset: example", "blocks: 1")
    (tmp_path / "config.yaml").write_text("mine: 1\nmortality:\n" + textwrap.indent(section, "  "))
    (tmp_path / "Snakefile").write_text(blocks(MANUAL, "snakemake")[1])
    table = tmp_path / "results/default/doubling/tables/oldest.csv"

    run(tmp_path, "mortality_all")
    first = pd.read_csv(table)
    index = (tmp_path / "results/default/index.html").read_text()
    assert "doubling/tables/oldest.csv" in index
    assert "report.html" not in index

    edit(tmp_path / "config.yaml", "blocks: 1", "blocks: 2")
    again = jobs(run(tmp_path, table.relative_to(tmp_path)))
    assert again == {"doubling: computing block-1", "doubling: making the tables"}
    assert pd.read_csv(table).head(100).equals(first)
    assert len(pd.read_csv(table)) == 200
