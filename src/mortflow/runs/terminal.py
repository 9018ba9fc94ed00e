"""A run on the terminal: a line for each job, then where the results are or what was wrong.

This is a filter on Snakemake's logging. Its own account still goes to .snakemake/log.
"""

import logging
import re
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TextIO

from mortflow.provenance.versions import version_file, versions_of
from mortflow.runs.logs import DISK_FULL, logged_error
from mortflow.runs.staleness import last_manifest

_UNSHOWN_EVENTS = {"workflow_started", "resources_info", "progress", "job_started", "job_finished"}
_UNSHOWN = re.compile(
    r"Assuming unrestricted|Building DAG|Using shell|Conda environments: ignored|Select jobs"
    r"|Complete log|Elapsed time|Reasons:|Some jobs were triggered|Rules with|\d+ jobs have"
    r"|Shutting down|Will exit after|Exiting because a job|Removing output files of failed"
    r"|Ignore corrupted|Job failed, going on|WorkflowError:\s+At least one job"
    r"|RuleException:\s+CalledProcessError"
)
_NO_ROOM = 1 << 16


class Terminal:
    def __init__(self, folder: Path, describe: Callable[[str], str]) -> None:
        self.folder = folder
        self._index = (folder / "index.html").as_posix()
        self._describe = describe
        """What a job does and why, given its name."""
        self._stream: TextIO = sys.stderr
        self._dry = False
        self._started = self._total = 0
        self._failed: dict[Path, str | None] = {}

    def attach(self, logger: logging.Logger, *, dry: bool, verbose: bool) -> None:
        self._dry = dry
        logger.addFilter(self._note)
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler" and not verbose:
                self._stream = getattr(handler, "stream", sys.stderr)
                handler.addFilter(self._passes)

    def report_success(self, before: set[Path]) -> None:
        """`before` are the versions that there were before the first job."""
        manifest = last_manifest(self.folder)
        if manifest is None:
            self._close(f"Done. These are part of the results in {self.folder.as_posix()}.")
            return
        kept = version_file(self.folder, manifest)
        lines = [f"These results are {'already ' * (kept in before)}kept as {kept.as_posix()}."]
        earlier = [path for path in versions_of(self.folder) if path != kept]
        if earlier and kept not in before:
            lines.append(f"To see what changed: mortflow diff {earlier[0].stem} {kept.stem}")
        self._close(*lines, f"Done. Open {self._index}")

    def report_failure(self) -> None:
        """End with the bad input, which is what the user can put right."""
        messages = {log: logged_error(log) for log in self._failed}
        full = shutil.disk_usage(self.folder).free < _NO_ROOM
        for log in [log for log, message in messages.items() if message is None and not full]:
            said = self._failed[log] or "If a traceback stands above, it is a fault in mortflow."
            self._close(f"Failed: {self._describe(self._job(log))}", said, f"Its log is {log}")
        for message in dict.fromkeys(filter(None, [*messages.values(), DISK_FULL * full])):
            self._close(message)

    def _note(self, record: logging.LogRecord) -> bool:
        if _event(record) == "job_error":
            for log in getattr(record, "log", [])[:1]:
                self._failed[Path(log)] = getattr(record, "rule_msg", None)
        if _event(record) == "run_info" and (stats := getattr(record, "stats", None)):
            self._total = stats["total"] - stats.get("all", 0)
        return True

    def _passes(self, record: logging.LogRecord) -> bool:
        event, text = _event(record), str(record.msg).lstrip()
        if event == "job_info":
            for log in getattr(record, "log", []):
                self._started = min(self._started + 1, self._total)
                count = f"[{self._started:>{len(str(self._total))}}/{self._total}]"
                print(count, self._describe(self._job(Path(log))), file=self._stream, flush=True)
            return False
        if text.startswith("Nothing to be done") and last_manifest(self.folder):
            print(f"Nothing to be done. Open {self._index}", file=self._stream)
            return False
        if event == "run_info":
            return self._dry and self._started > 0
        return not (event in {"job_error", *_UNSHOWN_EVENTS} or _UNSHOWN.match(text))

    def _job(self, log: Path) -> str:
        return log.relative_to(self.folder / "logs").as_posix().removesuffix(".log")

    def _close(self, *lines: str) -> None:
        print("", *lines, sep="\n", file=sys.stderr, flush=True)


def _event(record: logging.LogRecord) -> str | None:
    return getattr(getattr(record, "event", None), "value", None)
