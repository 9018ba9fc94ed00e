"""How mortality changes from year to year, and where it is heading."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.study import Shard
    from mortflow.studies.contract import Contract
    from mortflow.studies.trends.figures.drawing import draw
    from mortflow.studies.trends.parts import compute
    from mortflow.studies.trends.settings import Settings
    from mortflow.studies.trends.suitability import check
    from mortflow.studies.trends.tables import summarise

    Contract[Settings, Shard](
        settings=Settings, check=check, compute=compute, summarise=summarise, draw=draw
    )
