"""Where mortality is heading, how such forecasts have fared, and what they mean for an annuity."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.study import Shard
    from mortflow.studies.contract import Contract
    from mortflow.studies.forecast.figures.drawing import draw
    from mortflow.studies.forecast.parts import compute
    from mortflow.studies.forecast.settings import Settings
    from mortflow.studies.forecast.suitability import check
    from mortflow.studies.forecast.tables import summarise

    Contract[Settings, Shard](
        settings=Settings, check=check, compute=compute, summarise=summarise, draw=draw
    )
