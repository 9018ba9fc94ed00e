"""Read the histories back block by block, and list them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Indices
from mortflow.config.blocks import BLOCK, block_sizes
from mortflow.fitting.observed import Observed
from mortflow.fitting.refits import Refits
from mortflow.studies.blocks import StoredBlocks, history_numbers, long_table
from mortflow.studies.life_table_simulation.models import Experiment, FittedModel


@dataclass(frozen=True)
class HistoryBlock:
    """Up to 500 histories of one schedule at one radix."""

    experiment: Experiment
    radix: int
    number: int
    fits: list[Refits]
    """One for each model."""

    @property
    def histories(self) -> Indices:
        return history_numbers(self.number, len(self.fits[0].loss))

    @cached_property
    def tables(self) -> Observed:
        return self.experiment.case.draw(self.radix, self.number).take(slice(len(self.histories)))

    def by_model(self) -> Iterator[tuple[FittedModel, Refits]]:
        return zip(self.experiment.models, self.fits, strict=True)

    def predictions(self) -> Array:
        """(histories, models and then the raw estimate, ages)"""
        fitted = [model.predict(fits) for model, fits in self.by_model()]
        return np.stack([*fitted, self.tables.probabilities()], axis=1)

    def keys(self, model: FittedModel | None = None) -> dict[str, object]:
        named = {} if model is None else {"model": model.spec.name}
        return {**self.experiment.key, "radix": self.radix, **named}


def read_blocks(stored: StoredBlocks, experiment: Experiment, radix: int) -> Iterator[HistoryBlock]:
    for number, size in enumerate(block_sizes(experiment.case.study.settings.histories)):
        frame = stored.read(experiment.key, number)
        firsts = np.flatnonzero(frame["radix"] == radix)[::BLOCK]
        fits = [
            Refits.from_frame(frame.iloc[first : first + size], model.law)
            for first, model in zip(firsts, experiment.models, strict=True)
        ]
        yield HistoryBlock(experiment, radix, number, fits)


def drawn_tables(blocks: Iterable[HistoryBlock]) -> Iterator[pd.DataFrame]:
    for block in blocks:
        yield _counts(block, block.keys(), np.arange(len(block.histories)))


def troubled_tables(blocks: Iterable[HistoryBlock]) -> Iterator[pd.DataFrame]:
    for block in blocks:
        yield pd.concat(
            _counts(block, block.keys(model), rows, status=fits.status[rows])
            for model, fits in block.by_model()
            for rows in [np.flatnonzero(~fits.determined)]
        )


def estimates(blocks: Iterable[HistoryBlock]) -> Iterator[pd.DataFrame]:
    for block in blocks:
        yield pd.concat(
            long_table(
                block.keys(model),
                {"history": block.histories, "loss": fits.loss, "status": fits.status},
                {"parameter": list(model.law.parameters)},
                {"estimate": fits.estimates},
            )
            for model, fits in block.by_model()
        )


def predictions(blocks: Iterable[HistoryBlock]) -> Iterator[pd.DataFrame]:
    for block in blocks:
        for model, fits in block.by_model():
            yield long_table(
                block.keys(model),
                {"history": block.histories},
                {"age": model.case.age},
                {"qx": model.predict(fits)},
            )


def _counts(
    block: HistoryBlock, keys: dict[str, object], rows: Indices, **more: object
) -> pd.DataFrame:
    tables = block.tables.take(rows)
    return long_table(
        keys,
        {"history": block.histories[rows], **more},
        {"age": tables.age, "width": tables.width},
        {"alive": tables.alive, "deaths": tables.deaths},
    )
