"""The Monte Carlo study of the estimators of q (Puzey, chapter 5)."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.studies.contract import Contract
    from mortflow.studies.estimator_simulation.figures import draw
    from mortflow.studies.estimator_simulation.parts import compute
    from mortflow.studies.estimator_simulation.settings import Population, Settings
    from mortflow.studies.estimator_simulation.suitability import check
    from mortflow.studies.estimator_simulation.tables import summarise

    Contract[Settings, Population](
        settings=Settings, check=check, compute=compute, summarise=summarise, draw=draw
    )
