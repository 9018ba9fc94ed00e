"""Files that name and type their own columns: Parquet, Stata, SPSS and R."""

from mortflow.errors import MortflowError
from mortflow.sources.tabular.parquet import is_parquet, parquet_sheet
from mortflow.sources.tabular.r_data import is_r_data, r_sheet
from mortflow.sources.tabular.sheet import Sheet
from mortflow.sources.tabular.stata_spss import is_stata_or_spss, stata_or_spss_sheet


def is_data_file(content: bytes) -> bool:
    return is_parquet(content) or is_stata_or_spss(content) or is_r_data(content)


def data_file_sheet(
    content: bytes, place: str, wanted: str | None = None, encoding: str | None = None
) -> Sheet:
    """`wanted` names one of the tables in an R file. `encoding` serves text that is not Unicode."""
    if is_r_data(content):
        return r_sheet(content, place, wanted, encoding)
    if wanted is not None:
        raise MortflowError("a sheet was named, but this is not a workbook.", place=place)
    if is_parquet(content):
        return parquet_sheet(content, place)
    return stata_or_spss_sheet(content, place, encoding)
