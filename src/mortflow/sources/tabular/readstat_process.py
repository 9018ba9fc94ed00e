"""Run pyreadstat in a process of its own, since a damaged file can crash its compiled code.

As a script it takes a pickled request on standard input, and writes the pickled reply.
"""

import io
import pickle
import subprocess
import sys
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

_CELLS_AS_LISTS = 1_000_000
"""Up to this size, lists of values cost less than importing pandas would."""


@lru_cache(maxsize=1)  # a file is opened once to recognise it, and again to read it
def read(
    content: bytes, spss: bool, encoding: str | None, most_rows: int, most_bytes: int
) -> tuple[dict[str, Any], Any]:
    """Each variable's values, and pyreadstat's metadata with `size`, the bytes that the rows hold.

    Reading stops just past either limit, or does not start, and the metadata then show it.
    """
    request = pickle.dumps((content, spss, encoding, most_rows, most_bytes))
    command = [sys.executable, "-P", __file__]
    reply = subprocess.run(command, input=request, capture_output=True, check=True).stdout
    columns, about = pickle.loads(reply)
    return columns, about


def _reply(
    content: bytes, spss: bool, encoding: str | None, most_rows: int, most_bytes: int
) -> tuple[dict[str, Any], Any]:
    import pyreadstat

    def parse(**options: Any) -> Any:
        reader: Any = pyreadstat.read_sav if spss else pyreadstat.read_dta
        return reader(io.BytesIO(content), encoding=encoding, **options)

    columns, about = parse(metadataonly=True, output_format="dict")
    row_size = max(sum(about.variable_storage_width.values()), 1)
    allowed = min(most_rows, most_bytes // row_size)
    rows = about.number_rows  # which SPSS need not declare
    if (rows or 0) <= allowed:
        few = rows is not None and rows * about.number_columns <= _CELLS_AS_LISTS
        columns, about = parse(
            disable_datetime_conversion=True,
            row_limit=allowed + 1,
            output_format="dict" if few else "pandas",
        )
        columns = {name: columns[name] for name in columns}
        rows = max(map(len, columns.values()), default=0)
    return columns, SimpleNamespace(**vars(about) | {"number_rows": rows, "size": rows * row_size})


if __name__ == "__main__":
    pickle.dump(_reply(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
