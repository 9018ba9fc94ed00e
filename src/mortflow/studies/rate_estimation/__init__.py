"""q by age and group from individual records."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.study import Part
    from mortflow.studies.contract import Contract
    from mortflow.studies.rate_estimation.figures import draw
    from mortflow.studies.rate_estimation.settings import Settings
    from mortflow.studies.rate_estimation.suitability import check
    from mortflow.studies.rate_estimation.tables import summarise

    Contract[Settings, Part](settings=Settings, check=check, summarise=summarise, draw=draw)
