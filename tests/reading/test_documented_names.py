import re

from reference import ROOT

from mortflow.sources.records import columns as record_columns
from mortflow.sources.tabular import headings
from mortflow.sources.tabular.roles import plain


def documented(section, file="your-data.md"):
    page = (ROOT / "docs" / file).read_text(encoding="utf-8")
    table = page.split(section)[1].split("| Column |")[1].split("\n\n")[0]
    rows = re.findall(r"(?m)^\| `(\w+)` \|[^|]*\|([^|;]*)", table)
    return {name: role for role, more in rows for name in [role, *re.findall("`(.+?)`", more)]}


def test_the_manuals_names_for_tables_are_recognised():
    keys = headings.AGE_NAMES | headings.KEY_NAMES
    expected = documented("## Tables by age") | {"Dx": "dx", "Ex": "ex"}  # settled by their company
    found = {name: keys.get(plain(name)) or headings.heading_of(name)[0] for name in expected}
    assert len(found) > 30
    assert found == expected


def test_the_manuals_names_for_records_are_recognised():
    expected = documented("## Columns", "records.md")
    assert len(expected) > 20
    assert {name: record_columns.NAMES.get(plain(name)) for name in expected} == expected
