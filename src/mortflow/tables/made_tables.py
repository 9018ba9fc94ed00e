"""The life tables that a study makes: what others are told of them, and their exports."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from mortflow.config.study import Origin, StudySettings
from mortflow.tables.artefacts import read_table, write_export
from mortflow.tables.dataset import About, Dataset

_NOTES = {
    "computed": "These rates were computed by the study “{}”, whose paper gives its cautions.",
    "graduated": "These rates were graduated by the study “{}”, so their errors are not "
    "independent and they say nothing of chance. Its paper gives the tests.",
    "projected": "These rates are the central forecast of the study “{}”, and were not observed. "
    "Results from them leave out the forecast’s uncertainty, which its paper gives.",
}


def about_made(study: str, origin: Origin, first_hand: About | None) -> About:
    """`first_hand` describes the data that the study itself read, if it read any."""
    first_hand = first_hand or About(title=f"The study “{study}”")
    return replace(
        first_hand,
        title=first_hand.title if origin == "computed" else f"{first_hand.title}, {origin}",
        notes=(_NOTES[origin].format(study),),
        graduated=first_hand.graduated or origin != "computed",
        projected=first_hand.projected or origin == "projected",
        periods=() if origin == "projected" else first_hand.periods,
    )


def write_exports(
    study: str, settings: StudySettings, datasets: Mapping[str, Dataset], folder: Path
) -> None:
    """Make each declared export from the table of its name in `folder`."""
    first_hand = next((dataset.about for dataset in datasets.values()), None)
    about = about_made(study, settings.rates_are, first_hand)
    tables = {Path(file).stem: folder / file for file in settings.tables()}
    if settings.cautions_in:
        cautions = read_table(tables[settings.cautions_in])["caution"].dropna()
        about = replace(about, warnings=(*about.warnings, *filter(None, cautions)))
    for file in settings.exports():
        write_export(read_table(tables[Path(file).stem]), about, folder / file)
