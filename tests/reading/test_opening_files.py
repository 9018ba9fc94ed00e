import bz2
import gzip
import io
import lzma
import zipfile

import pandas as pd
import pytest

from mortflow.errors import MortflowError
from mortflow.sources import files
from mortflow.sources.tabular import grid

TEXT = "age,qx\n80,0.1\n81,0.2\n"


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: zipped({"a/b.csv": data, "__MACOSX/a/._b.csv": "x", "a/": ""}),
        lambda data: gzip.compress(zipped({"b.csv.gz": gzip.compress(data)})),
    ],
)
def test_packing_is_recognised_from_the_content(save, pack):
    assert files.read_text(save(pack(TEXT.encode()))) == TEXT


def test_one_member_of_an_archive_is_read_by_name(save):
    path = save(zipped({"b.csv": TEXT, "a.txt": "other"}))
    assert files.members(path) == ["a.txt", "b.csv"]
    assert files.read_text(path, "b.csv") == TEXT
    with pytest.raises(MortflowError, match=r"holds 2 files \(a.txt, b.csv\)"):
        files.read_text(path)
    with pytest.raises(MortflowError, match=r'Did you mean "b\.csv"'):
        files.read_text(path, "b.cvs")


def test_a_zipped_workbook_is_unpacked_once(save, read):
    book = save({"S": [["age", "qx"], [80, 0.1]]}, "book").read_bytes()
    assert read(zipped({"book.xlsx": book})).table["qx"].tolist() == [0.1]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_unicode_and_windows_text_need_no_setting(save, encoding):
    assert files.read_text(save("age,Zürich\r\n80,1\r".encode(encoding))) == "age,Zürich\n80,1\n"


def test_a_stray_byte_does_not_spoil_the_other_accents(save):
    assert files.read_text(save("Zürich ".encode() + b"Gen\xe8ve\n")) == "Zürich Genève\n"


def test_a_code_page_is_never_assumed_silently(read):
    content = "population,age,qx\nМосква,80,0.1\n".encode("cp1251")  # noqa: RUF001
    assert "--encoding" in read(content).about.warnings[0]
    declared = read(content, encoding="cp1251")
    assert (declared.table["population"][0], declared.about.warnings) == ("Москва", ())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        ("\n<!DOCTYPE html>\n<html><form action='/Account/Login'>", "web page.*login"),
        (gzip.compress(b"<?xml version='1.0'?><!-- x --><HTML>"), "web page"),
        (gzip.compress(TEXT.encode())[:-9], "damaged or cut short"),
        (zipped({"a": TEXT})[:-9], "damaged or cut short"),
        (zipped({}), "archive is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
        (b"PAR1 and no more", "Parquet file is damaged"),
        (b"\xd0\xcf\x11\xe0" + b"\1" * 600, "not an Excel or OpenDocument workbook"),
        (zipped({"mimetype": "spreadsheet", "content.xml": "<a/>"}), "save it again as .xlsx"),
        ("Dear colleague\nThe table follows tomorrow\n", "recognised as the age|no table"),
    ],
    ids=range(12),
)
def test_what_is_not_data_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(MortflowError, match=cause):
        read(content)


def test_a_missing_file_gets_the_nearest_name(save, tmp_path):
    save(TEXT, "deaths.csv")
    with pytest.raises(MortflowError, match=r'no such file.\nDid you mean "deaths.csv"'):
        files.read_text(tmp_path / "death.csv")
    with pytest.raises(MortflowError, match="folder"):
        files.read_text(tmp_path)


def test_archives_nest_only_so_deep(save):
    content = TEXT.encode()
    for _ in range(files.MOST_LAYERS):
        content = gzip.compress(content)
    assert files.read_text(save(content)) == TEXT
    with pytest.raises(MortflowError, match="nested"):
        files.read_text(save(gzip.compress(content)))


def test_a_file_beyond_the_limit_is_refused_unread(save):
    path = save(TEXT)
    with path.open("r+b") as file:
        file.truncate(files.LARGEST_WHOLE + 1)
    with pytest.raises(MortflowError, match="exceeds 512 MB"):
        files.read_bytes(path)


def test_unpacking_stops_long_before_the_limit_if_the_file_is_tiny(save):
    gigabyte = gzip.compress(b"0" * files.MEGABYTE) * 1024
    with pytest.raises(MortflowError, match="exceeds"):
        files.read_bytes(save(gigabyte[: len(gigabyte) // 8]))


def test_a_workbook_is_held_to_the_limit_on_unpacked_size(refusal):
    book = zipped({"[Content_Types].xml": "", "xl/sharedStrings.xml": b" " * 70 * files.MEGABYTE})
    assert "exceeds 64 MB" in refusal(book)


def test_rows_and_columns_are_limited_in_every_form(refusal, monkeypatch):
    assert "2,000 columns" in refusal("age,qx" + ",1" * 2000 + "\n80,0.1\n")
    monkeypatch.setattr(grid, "MOST_ROWS", 2)
    table = pd.DataFrame({"age": [80, 81, 82], "qx": 0.1})
    for content in (table.to_csv(), table.to_parquet(), {"S": [["age", "qx"], [80, 0], [81, 0]]}):
        assert "more than 2 rows" in refusal(content)
