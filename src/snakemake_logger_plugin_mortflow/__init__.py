"""`snakemake --logger mortflow`: a line for each job, in place of Snakemake's own account.

That still goes to .snakemake/log. Snakemake imports this at every start, so it imports little.
"""

import logging
import sys
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = False
    has_filter = True
    has_formatter = False
    needs_rulegraph = False

    def __post_init__(self) -> None:
        self._quiet = {str(kind).lower() for kind in self.common_settings.quiet or ()}
        self._running = self._ended = False
        self._started = self._total = 0
        self._failed: list[Any] = []
        self._errors: list[str] = []
        self._said_outside_a_run: list[str] = []

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == LogEvent.WORKFLOW_STARTED:
            self._running = True
        elif event == LogEvent.RUN_INFO and hasattr(record, "stats"):
            self._count(record)
        elif event == LogEvent.JOB_INFO:
            self._job_starts(record)
        elif event == LogEvent.JOB_ERROR:
            self._failed.append(record)
        elif event == LogEvent.SHELLCMD:
            if self.common_settings.printshellcmds and getattr(record, "shellcmd", None):
                self._say(record.shellcmd)
        elif record.levelno >= logging.ERROR:
            self._errors.append(self.format(record))
        elif record.levelno >= logging.WARNING:
            self._say(self.format(record))
        elif not (self._running or event):
            self._said_outside_a_run.append(self.format(record))

    def close(self) -> None:
        lines = [] if self._ended else self._closing_lines()
        self._ended = True  # logging closes every handler again at exit
        if lines:
            print("", *lines, sep="\n", file=sys.stderr, flush=True)
        super().close()

    def _count(self, record: Any) -> None:
        self._total = max(record.stats["total"] - record.stats.get("all", 0), 1)
        if self.common_settings.dryrun and (self._started or "rules" in self._quiet):
            self._say(self.format(record))

    def _job_starts(self, record: Any) -> None:
        from mortflow.runs import progress

        ours = [said for log in record.log[:1] if (said := progress.doing(log))]
        if self._quiet & {"all", "rules"} or (record.rule_name == "all" and not record.output):
            return
        self._started += 1
        self._total = max(self._total, self._started)
        own = record.rule_msg or ": ".join(filter(None, [record.rule_name, *record.output[:1]]))
        count = f"[{self._started:>{len(str(self._total))}}/{self._total}]"
        self._say(f"{count} {ours[0] if ours else own}")

    def _closing_lines(self) -> list[str]:
        from mortflow.runs import logs, progress

        if progress.STOPPED.is_set() or logs.REFUSED.is_set():
            return []
        if not self._running:
            return self._errors if "all" in self._quiet else self._said_outside_a_run + self._errors
        causes = [progress.bad_input(job.log[0]) if job.log else None for job in self._failed]
        explained = list(dict.fromkeys(filter(None, causes)))
        unexplained = [job for job, cause in zip(self._failed, causes, strict=True) if not cause]
        if unexplained or (self._errors and not explained):
            killed = [logs.KILLED] if any("Signals.SIGKILL" in e for e in self._errors) else []
            return [*self._errors, *map(self.format, unexplained), *explained, *killed]
        if explained:
            return explained
        if not self._total:
            return progress.nothing_to_do()
        return [] if self.common_settings.dryrun else progress.done()

    def _say(self, line: str) -> None:
        if "all" not in self._quiet or self.common_settings.dryrun:
            stream = sys.stdout if self.common_settings.stdout else sys.stderr
            print(line, file=stream, flush=True)
