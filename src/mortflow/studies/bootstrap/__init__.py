"""Draw tables from a fitted law and refit them, to measure the bias and precision of the fit."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.blocks import Blocks
    from mortflow.studies.bootstrap.figures.drawing import draw
    from mortflow.studies.bootstrap.parts import compute
    from mortflow.studies.bootstrap.settings import Settings
    from mortflow.studies.bootstrap.suitability import check
    from mortflow.studies.bootstrap.tables import summarise
    from mortflow.studies.contract import Contract

    Contract[Settings, Blocks](
        settings=Settings, check=check, compute=compute, summarise=summarise, draw=draw
    )
