"""The five papers, and the modules that give their entries.

A module beside this one whose name starts with a paper's key may define `entries(run)`. It yields
entries for the figures that the run bears on: it must recognise the paper's data and settings.
The papers' conclusions are judged by the modules that `claims` imports.
"""

import pkgutil

from mortflow import replication

PAPERS = {
    "feehan2018": "Feehan (2018): nine laws of old-age mortality",
    "ssdi1893": "The 1893 cohort: two logistic models by Monte Carlo",
    "christopher2022": "Christopher (2022): the heterogeneous Gompertz model",
    "octavo2016": "Octavo, Ong Oh and Jos (2016): a bootstrap of the Siler model",
    "puzey1993": "Puzey (1993): estimators of mortality rates",
}
AUTHORS = {
    "feehan2018": "Feehan (2018)",
    "ssdi1893": "the thesis on the 1893 cohort",
    "christopher2022": "Christopher (2022)",
    "octavo2016": "Octavo, Ong Oh and Jos (2016)",
    "puzey1993": "Puzey (1993)",
}
"""What a sentence calls each."""


def paper_modules() -> list[str]:
    names = (module.name for module in pkgutil.iter_modules(replication.__path__))
    return [f"{replication.__name__}.{name}" for name in names if name.startswith(tuple(PAPERS))]
