"""OpenDocument, Stata, SPSS and R files give what the same table gives as CSV."""

import bz2
import contextlib
import datetime
import gzip
import io
import lzma
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import DATA, needs_data

from mortflow.errors import MortflowError
from mortflow.sources.any_file import read_any
from mortflow.sources.tabular import grid, stata_spss
from mortflow.sources.tabular.data_files import data_file_sheet
from mortflow.sources.tabular.workbooks import worksheets

COUNTS = pd.DataFrame(
    {"age": [95.0, 96, 97], "deaths": [100.0, 50, 20], "exposure": [1000.5, 400.125, 60]}
)
NA = -(2**31)


def stata(frame, version=118, **options):
    file = io.BytesIO()
    stamp = datetime.datetime(2020, 1, 1)
    frame.to_stata(file, write_index=False, version=version, time_stamp=stamp, **options)
    return file.getvalue()


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    import pyreadstat

    def write(frame, ending="sav", **options):
        path = tmp_path_factory.mktemp("written") / "file"
        getattr(pyreadstat, f"write_{ending}")(frame, path, **options)
        return path.read_bytes()

    return write


def ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def r_text(text):
    coded = text.encode() if isinstance(text, str) else text
    return ints(9, -1) if text is None else ints(9, len(coded)) + coded


def r_pairs(items):
    pairs = (ints(0x402, 1) + r_text(name) + value for name, value in items.items())
    return b"".join(pairs) + ints(254)


def r(values, attributes=None):
    """A vector, as "R Internals" lays it out. A list of bytes is a list of objects."""
    if isinstance(values[0], bytes):
        kind, body = 19, b"".join(values)
    elif isinstance(values[0], str):
        kind, body = 16, b"".join(map(r_text, values))
    elif isinstance(values[0], float):
        kind, body = 14, struct.pack(f">{len(values)}d", *values)
    else:
        kind, body = 10 if isinstance(values[0], bool) else 13, ints(*values)
    if not attributes:
        return ints(kind, len(values)) + body
    return ints(kind | 0x200, len(values)) + body + r_pairs(attributes)


def r_frame(columns, row_names=(NA, -3)):
    about = {"names": r(list(columns)), "class": r(["data.frame"]), "row.names": r(row_names)}
    return r(list(columns.values()), about)


def rds(content):
    return b"X\n" + ints(2, 0x40300, 0x20300) + content


def rda(**objects):
    return b"RDX2\n" + rds(r_pairs(objects))


R_COUNTS = r_frame({name: r(column.tolist()) for name, column in COUNTS.items()})


def ods(sheets, hidden=()):
    """Rows are lists of values, or XML."""

    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        if isinstance(value, datetime.date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}">'
        return f'<table:table-cell office:value-type="float" office:value="{value}">'

    def row(values):
        if isinstance(values, str):
            return values
        cells = "".join(f"{cell(value)}</table:table-cell>" for value in values)
        return f"<table:table-row>{cells}</table:table-row>"

    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{"off" if name in hidden else "on"}">'
        f"{''.join(map(row, rows))}</table:table>"
        for name, rows in sheets.items()
    )
    return packed_ods(
        '<office:document-content><office:automatic-styles><style:style style:name="off" '
        'style:family="table"><style:table-properties table:display="false"/></style:style>'
        "</office:automatic-styles><office:body><office:spreadsheet>"
        f"{tables}</office:spreadsheet></office:body></office:document-content>"
    )


def packed_ods(xml):
    file = io.BytesIO()
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>",
        "content.xml": xml,
    }
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    return file.getvalue()


ROWS = [list(COUNTS), *COUNTS.to_numpy().tolist()]
FORMS = {
    "ods": lambda _: ods({"Tafel": ROWS, "old": ROWS}, hidden=["old"]),
    "stata 10": lambda _: stata(COUNTS, 114),
    "stata 14": lambda _: stata(COUNTS),
    "stata, big-endian": lambda _: stata(COUNTS, 117, byteorder=">"),
    "sav": lambda written: written(COUNTS, row_compress=True),
    "zsav": lambda written: written(COUNTS, compress=True),
    "rda": lambda _: rda(counts=R_COUNTS, seed=r([1])),
    "rda, bzip2": lambda _: bz2.compress(rda(counts=R_COUNTS), 6),
    "rda, xz": lambda _: lzma.compress(rda(counts=R_COUNTS)),
    "rds": lambda _: gzip.compress(rds(R_COUNTS), mtime=0),
}


def columns(content, **options):
    sheet = data_file_sheet(content, "file", **options)
    return {name: sheet.cells[at].tolist() for at, name in enumerate(sheet.names)}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_recognised_from_its_content(form, read, written):
    expected = read(COUNTS.to_csv(index=False)).table
    pd.testing.assert_frame_equal(read(FORMS[form](written)).table, expected)


def test_labels_decide_the_sex_and_who_died(read, written):
    lives = pd.DataFrame({"entry": 80.0, "exit": [81.0, 82], "status": [0, 1], "sex": [1, 2]})
    labels = {"status": {0: "dead", 1: "alive"}, "sex": {1: "1. Female", 2: "2. Male"}}
    in_r = {name: r(column.astype(float).tolist()) for name, column in lives.items()}
    in_r["status"] = r([0.0, 1.0], {"labels": r([0.0, 1.0], {"names": r(["dead", "alive"])})})
    in_r["sex"] = r([2, 1], {"levels": r(["male", "female"]), "class": r(["factor"])})
    for content in (
        stata(lives, value_labels=labels),
        written(lives, variable_value_labels=labels),
        rds(r_frame(in_r)),
    ):
        records = read(content)
        found = records.table[["exit", "sex", "died"]].to_numpy().tolist()
        assert found == [[81, "female", True], [82, "male", False]]
        assert "Value labels were read" in records.about.notes[0]


def test_a_code_for_missing_is_never_read_as_a_number(written):
    deaths = pd.DataFrame({"deaths": [5.0, 999, -8, np.nan]})
    ranges = {"deaths": [999, {"lo": -9, "hi": -1}]}
    tagged = pd.DataFrame({"deaths": [5.0, "a", "z", np.nan]})
    declared = {"na_values": r([999.0]), "na_range": r([-9.0, -1.0])}
    for content in (
        written(deaths, missing_ranges=ranges),
        written(tagged, "dta", missing_user_values={"deaths": ["a", "z"]}),
        rds(r_frame({"deaths": r(deaths["deaths"].tolist(), declared)})),
        rds(r_frame({"deaths": r([5, NA, NA, NA])})),
        rds(r_frame({"deaths": r(["5", None, None, None])})),
        rds(r_frame({"deaths": r([1, NA, NA, NA], {"levels": r(["5"]), "class": r(["factor"])})})),
    ):
        assert columns(content) == {"deaths": ["5", "", "", ""]}


def test_a_labelled_code_among_numbers_is_refused(refusal):
    content = stata(COUNTS.assign(deaths=[100, 999, 20]), value_labels={"deaths": {999: "unknown"}})
    assert 'row 2, column "deaths": "unknown" is not a number' in refusal(content)


def test_single_precision_keeps_the_digits_that_were_typed():
    assert columns(stata(pd.DataFrame({"exit": np.float32([80.6])}))) == {"exit": ["80.6"]}


def test_each_package_counts_dates_from_its_own_day(written):
    day = datetime.date(1895, 3, 4)

    def since(*epoch):
        return float((day - datetime.date(*epoch)).days)

    def shown_as(form, count, ending):
        return written(
            pd.DataFrame({"dob": [count, np.nan]}), ending, variable_format={"dob": form}
        )

    zoned = {"class": r(["POSIXct", "POSIXt"]), "tzone": r(["Etc/GMT-1"])}
    for content in (
        shown_as("%tdDD/NN/CCYY", since(1960, 1, 1), "dta"),
        shown_as("%tc", (since(1960, 1, 1) + 0.9) * 86_400_000, "dta"),
        shown_as("EDATE10", since(1582, 10, 14) * 86_400, "sav"),
        rds(r_frame({"dob": r([since(1970, 1, 1), np.nan], {"class": r(["Date"])})})),
        rds(r_frame({"dob": r([since(1970, 1, 1) * 86_400 - 3600, np.nan], zoned)})),
    ):
        assert columns(content) == {"dob": ["1895-03-04", ""]}
    assert columns(shown_as("%tm", 86.0, "dta")) == {"dob": ["1967m3", ""]}
    assert list(worksheets(ods({"a": [[day]]}), "file")["a"]()) == [(1, ["1895-03-04"])]


def test_times_with_no_zone_bring_a_warning():
    content = rds(r_frame({"dob": r([0.0], {"class": r(["POSIXct"]), "tzone": r([""])})}))
    assert "one day out" in data_file_sheet(content, "file").warnings[0]


def test_r_columns_of_other_kinds():
    wide = struct.unpack(">d", struct.pack(">q", 5_000_000_000))[0]
    frame = {
        "lives": r([wide], {"class": r(["integer64"])}),
        "died": r([True]),
        "place": ints(16, 1) + r_text("Umeå".encode("latin-1")),
        "surv": r([1.0, 0.0], {"dim": r([1, 2])}),
    }
    assert columns(rds(r_frame(frame, ["85+"]))) == {
        "row.names": ["85+"],
        "lives": ["5000000000"],
        "died": ["true"],
        "place": ["Umeå"],
    }


def test_one_of_several_r_tables_is_chosen_by_name(read, refusal):
    names = r([r(["95", "96"]), r(["2000", "2001"])])
    matrix = r([0.1, 0.2, 0.3, 0.4], {"dim": r([2, 2]), "dimnames": names})
    content = rda(counts=R_COUNTS, rate=r([matrix], {"names": r(["male"])}))
    assert '"counts", "rate$male".\nTo choose one, set `sheet: counts`' in refusal(content)
    assert read(content, sheet="counts").table["deaths"].sum() == 170
    assert columns(content, wanted="rate$male")["2001"] == ["0.3", "0.4"]
    assert "no data frame" in refusal(rda(seed=r([1])))


def test_an_open_document_cell_keeps_its_address(refusal):
    gap = '<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
    assert "cell B6" in refusal(ods({"a": [gap, *ROWS[:2], [96, "many", 400], ROWS[3]]}))


@pytest.mark.parametrize("form", ["ods", "stata 14", "zsav", "rda"])
def test_the_limit_on_rows_holds(form, refusal, written, monkeypatch):
    monkeypatch.setattr(grid, "MOST_ROWS", 2)
    assert "more than 2 rows" in refusal(FORMS[form](written))


def test_an_r_sequence_is_not_expanded_beyond_the_limit(refusal):
    kind = ints(2, 1) + r_text("compact_intseq") + ints(254)
    sequence = ints(238) + kind + r([2e9, 1.0, 1.0]) + ints(254)
    assert "more than 10,000,000 rows" in refusal(rds(r_frame({"age": sequence})))


@pytest.mark.parametrize("form", ["ods", "stata 10", "sav", "rda"])
def test_a_file_cut_short_never_loses_rows_in_silence(form, written):
    content = FORMS[form](written)
    for lost in (17, 60):
        with contextlib.suppress(MortflowError):
            if form == "ods":
                assert len(list(worksheets(content[:-lost], "file")["Tafel"]())) == 4
            else:
                assert columns(content[:-lost]) == columns(content)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["ods", "stata 14", "sav", "rda"])
def test_damage_ends_in_a_table_or_a_message(form, written, tmp_path):
    whole = FORMS[form](written)

    @settings(max_examples=20 if form in ("ods", "rda") else 8)
    @given(st.integers(0, len(whole) - 1), st.binary(max_size=4), st.integers(0, 4))
    def damaged(at, put, taken):
        (tmp_path / "file").write_bytes(whole[:at] + put + whole[at + taken :])
        with contextlib.suppress(MortflowError):
            assert len(read_any(tmp_path / "file", {}).table)

    damaged()


def test_damage_that_crashes_the_library_ends_in_a_message(refusal, written):
    content = bytearray(written(COUNTS, variable_value_labels={"age": {95: "95"}}))
    content[181] = 0x7F  # the first variable, whose codes are numbers, becomes a text
    assert "SPSS file is damaged" in refusal(bytes(content))


def test_the_limit_on_unpacked_size_holds(refusal, written, monkeypatch):
    monkeypatch.setattr(stata_spss, "LARGEST_WHOLE", 50)
    assert "the limit for this file" in refusal(FORMS["zsav"](written))


@needs_data
def test_a_file_that_r_wrote_equals_its_csv():
    own, text = (
        read_any(DATA / name, {}) for name in ("offices/oldmort.rda", "individual/oldmort.csv")
    )
    spelt = {"imr.birth": float}  # a group's label is text, and the CSV writes 25 as 25.0
    pd.testing.assert_frame_equal(own.table.astype(spelt), text.table.astype(spelt))
    assert own.table["died"].sum() == 1971
