"""Which law fits old-age mortality (Feehan 2018)."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.study import Shard
    from mortflow.studies.contract import Contract
    from mortflow.studies.model_selection.figures.drawing import draw
    from mortflow.studies.model_selection.parts import compute
    from mortflow.studies.model_selection.settings import CloserLook, Settings
    from mortflow.studies.model_selection.suitability import check
    from mortflow.studies.model_selection.tables import summarise

    Contract[Settings, Shard | CloserLook](
        settings=Settings, check=check, compute=compute, summarise=summarise, draw=draw
    )
