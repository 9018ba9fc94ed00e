"""Does mortality slow down at old ages, and could these data tell?"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.study import Shard
    from mortflow.studies.contract import Contract
    from mortflow.studies.deceleration.figures.drawing import draw
    from mortflow.studies.deceleration.parts import compute
    from mortflow.studies.deceleration.settings import CloserLook, Settings
    from mortflow.studies.deceleration.suitability import check
    from mortflow.studies.deceleration.tables import summarise

    Contract[Settings, Shard | CloserLook](
        settings=Settings, check=check, compute=compute, summarise=summarise, draw=draw
    )
