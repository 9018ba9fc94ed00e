# What the terminal shows. `--verbose` gives Snakemake's own account instead.

from mortflow.runs.terminal import Terminal

TERMINAL = Terminal(Path(RUN), described)
if workflow.is_main_process:
    TERMINAL.attach(
        logger, dry=workflow.output_settings.dryrun, verbose=workflow.output_settings.verbose
    )


onsuccess:
    TERMINAL.report_success(EARLIER_VERSIONS)


onerror:
    TERMINAL.report_failure()
