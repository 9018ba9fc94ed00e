import sys
from pathlib import Path

from mortflow.cli.starters import STARTER_PROJECT


def test_the_best_law_is_first_on_a_terminal_but_a_pipe_keeps_the_order(mortflow, monkeypatch):
    laws = ["weibull", "gompertz", "beard"]
    words = ("compare", STARTER_PROJECT["example.csv"], "--folds", 0, "--laws", ",".join(laws))
    piped = mortflow(*words).table
    assert list(piped["law"]) == laws
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    shown = sorted(laws, key=mortflow(*words).out.index)
    assert shown == list(piped.sort_values("delta_qaic")["law"]) != laws


def test_help_and_init_say_where_the_manual_is(mortflow, tmp_path):
    for said in (mortflow("--help").out, mortflow("init", tmp_path).err):
        assert (Path(said.partition("docs/, is in")[2].strip()) / "tutorial.md").is_file()
