"""A Parquet file as a sheet of text, so that the same parsers and messages serve it."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mortflow.errors import MortflowError
from mortflow.sources.files import LARGEST_WHOLE, too_large
from mortflow.sources.tabular.grid import frame_of, refuse_too_many
from mortflow.sources.tabular.sheet import Sheet


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1")


def parquet_sheet(content: bytes, place: str) -> Sheet:
    try:
        about = pq.read_metadata(pa.BufferReader(content))
        refuse_too_many(about.num_rows, about.num_columns, place)
        groups = (about.row_group(index) for index in range(about.num_row_groups))
        if sum(group.total_byte_size for group in groups) > LARGEST_WHOLE:
            raise too_large(place, LARGEST_WHOLE)
        table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
        table.validate(full=True)
        return arrow_sheet(table, place)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise MortflowError(
            "the Parquet file is damaged or cut short.", place=place, remedy="Write it again."
        ) from error


def arrow_sheet(table: pa.Table, place: str) -> Sheet:
    table = table.select([at for at, kind in enumerate(table.schema.types) if _is_plain(kind)])
    texts = [column.cast(pa.large_string()) for column in table.columns]
    texts = [column.fill_null("") if column.null_count else column for column in texts]
    cells = frame_of(texts, pd.RangeIndex(1, table.num_rows + 1))
    typed = any(pa.types.is_floating(kind) for kind in table.schema.types)
    return Sheet(place, arrow_names(table), cells, "parquet", decimal="point" if typed else None)


def arrow_names(table: pa.Table) -> list[str]:
    """Those of the columns that a sheet can hold."""
    return [field.name.strip() for field in table.schema if _is_plain(field.type)]


def _is_plain(kind: pa.DataType) -> bool:
    unreadable = pa.types.is_nested(kind) or pa.types.is_binary(kind)
    return not (unreadable or isinstance(kind, pa.BaseExtensionType))
