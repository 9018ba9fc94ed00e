"""From crude rates to a smooth, tested and closed table."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.study import Shard
    from mortflow.studies.contract import Contract
    from mortflow.studies.graduation.figures.drawing import draw
    from mortflow.studies.graduation.parts import compute
    from mortflow.studies.graduation.settings import Settings
    from mortflow.studies.graduation.suitability import check
    from mortflow.studies.graduation.tables import summarise

    Contract[Settings, Shard](
        settings=Settings, check=check, compute=compute, summarise=summarise, draw=draw
    )
