import openpyxl
import pytest

from mortflow.errors import MortflowError
from mortflow.sources.any_file import read_any


@pytest.fixture
def save(tmp_path):
    """Write text, bytes, or {sheet name: rows} as a workbook. No ending gives the format away."""

    def write(content, name="data"):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    return lambda content, **settings: read_any(save(content), settings)


@pytest.fixture
def refusal(read):
    """The message with which the content is refused."""

    def message(content, **settings):
        with pytest.raises(MortflowError) as caught:
            read(content, **settings)
        return str(caught.value)

    return message
