"""From death counts to a finished paper. The names here are the public API; see docs/python.md."""

import importlib

# Imported on first use: every job imports this file, and few need all that it leads to.
_HOMES = {
    "read": "api.reading",
    "life_table": "api.life_tables",
    "fit": "api.fitting",
    "compare": "api.comparing",
    "rates": "api.rates",
    "forecast": "api.forecasting",
    "graduate": "api.graduating",
    **dict.fromkeys(["POSITIVE", "NON_NEGATIVE", "FREE"], "laws.domains"),
    **dict.fromkeys(["MortflowError", "MortflowWarning"], "errors"),
    "law": "laws.law",
    "open_run": "provenance.finished_run",
    # For a study or a Snakefile of one's own.
    **dict.fromkeys(["StudySettings", "Part"], "config.study"),
    **dict.fromkeys(["Drawn", "panels"], "figures.figure"),
    "Study": "studies.study",
    "Results": "tables.results",
    "open_paper": "reports.paper",
    "SNAKEFILE": "bundle",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
