"""Write a Snakefile, a kind of study or a manuscript, for you to change.

Nothing is ever overwritten. See docs/own-work.md, and docs/thesis.md for manuscripts.

examples:
  mortflow new workflow         (a Snakefile that imports mortflow, with a rule of your own)
  mortflow new study doubling   (a small working study in studies/doubling/)
  mortflow new manuscript thesis  (thesis.md, made of the sections of your studies)
"""

import argparse
import re
import sys
from pathlib import Path

from mortflow import bundle
from mortflow.cli.starters import STARTER_PROJECT, write_new
from mortflow.errors import MortflowError

_TEMPLATES = bundle.ROOT / "workflow" / "templates"
_YAML_WORDS = ("yes", "no", "on", "off", "true", "false", "null")
_STUDY_CONFIG = """\
kinds: [studies/{name}]
studies:
  {name}: {{kind: {name}, dataset: DATA_SET}}"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choices = parser.add_subparsers(title="what to write", metavar="WHAT", required=True)
    choices.add_parser("workflow", help="a Snakefile").set_defaults(write=_workflow)
    study = choices.add_parser("study", help="a kind of study, in studies/NAME/")
    study.add_argument("name", metavar="NAME", help="the name of the kind")
    study.set_defaults(write=_study)
    manuscript = choices.add_parser("manuscript", help="NAME.md, from the config's studies")
    manuscript.add_argument("name", metavar="NAME", help="the name of the manuscript")
    manuscript.set_defaults(write=_manuscript)


def main(arguments: argparse.Namespace) -> None:
    print(arguments.write(arguments), file=sys.stderr)


def _workflow(arguments: argparse.Namespace) -> str:
    files = {Path("Snakefile"): (_TEMPLATES / "Snakefile").read_bytes()}
    files |= _starter_project()
    write_new(files, "Add to that file, or move it away first.")
    return f"Wrote {', '.join(map(str, files))}. Next:\n\n    mortflow run"


def _study(arguments: argparse.Namespace) -> str:
    from mortflow.runs.config import RESERVED_STUDIES
    from mortflow.runs.config_edit import add_study
    from mortflow.studies.kinds import BUILT_IN

    name: str = arguments.name
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,63}", name):
        remedy = "Use small letters, digits and _, starting with a letter."
        raise MortflowError("this cannot name a kind of study.", place=name, remedy=remedy)
    if name in {*BUILT_IN, *RESERVED_STUDIES, *_YAML_WORDS}:
        raise MortflowError("this name is taken.", place=name, remedy="Choose another.")
    folder = Path("studies", name)
    templates = sorted(file for file in (_TEMPLATES / "study").iterdir() if file.is_file())
    write_new({folder / file.name: file.read_bytes() for file in templates}, "Choose another name.")
    write_new(_starter_project(), "Move it away first.")
    if add_study(Path("config.yaml"), name):
        return (
            f"Wrote {folder}/, and added the study to config.yaml. Next:\n\n    mortflow run\n\n"
            f"Then edit {folder}/tables.py, and run again."
        )
    lines = _STUDY_CONFIG.format(name=name)
    return f"Wrote {folder}/. Add it to your config, and then use `mortflow run`:\n\n{lines}"


def _manuscript(arguments: argparse.Namespace) -> str:
    from mortflow.reports.manuscripts.outline import outline
    from mortflow.runs.config import parse_config
    from mortflow.runs.config_edit import add_manuscript
    from mortflow.runs.config_file import ConfigFiles

    name: str = arguments.name.removesuffix(".md")
    if not re.fullmatch(r"[^\W\d_][\w-]{0,63}", name) or name.lower() in _YAML_WORDS:
        remedy = "Use letters, digits, _ and -, starting with a letter."
        raise MortflowError("this cannot name a manuscript.", place=name, remedy=remedy)
    file, path = Path(f"{name}.md"), Path("config.yaml")
    if not path.exists():
        remedy = "Start a project with `mortflow init`."
        raise MortflowError("there is no such file here.", place=str(path), remedy=remedy)
    files = ConfigFiles([path])
    config = parse_config(files.content, files.locate)
    notebooks = {
        study: each.notebook(config.kinds[each.kind].notebook)
        for study, each in config.studies.items()
    }
    papers = {study: notebook for study, notebook in notebooks.items() if notebook.is_file()}
    text = outline(name, Path("results", config.run), papers)
    write_new({file: text.encode()}, "Choose another name.")
    if name in config.manuscripts or add_manuscript(path, name):
        return (
            f"Wrote {file}, which config.yaml now names. Next:\n\n    mortflow run\n\n"
            f"Then open results/{config.run}/manuscripts/{name}.pdf, edit {file}, and run again."
        )
    return f"Wrote {file}. Add this to config.yaml:\n\nmanuscripts: {{{name}: {file}}}"


def _starter_project() -> dict[Path, bytes]:
    """What `mortflow init` writes, in a folder that has no config yet."""
    if Path("config.yaml").exists():
        return {}
    absent = {Path(name): file for name, file in STARTER_PROJECT.items() if not Path(name).exists()}
    return {path: file.read_bytes() for path, file in absent.items()}
