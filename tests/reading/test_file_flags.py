import argparse

import pytest

from mortflow.cli.selecting import add_file_arguments, read_selected
from mortflow.errors import MortflowError
from mortflow.sources.records import settings as records
from mortflow.sources.table import settings as table


def parse(*words, **options):
    parser = argparse.ArgumentParser()
    add_file_arguments(parser, **options)
    return parser.parse_args(map(str, words))


def test_every_setting_of_a_users_file_has_a_flag_of_the_same_name():
    settings = {*table.Settings.model_fields, *records.Settings.model_fields}
    flags = set(vars(parse("file"))) - {"file", "records_only"}
    assert flags == settings - {"source", "path", "title", "simulated", "as_counts"}


def test_flags_map_and_select_and_notes_go_to_standard_error(save, capsys):
    path = save('sex,age,"Tote, alle",L,x2\n1,80,1,9,0\n2,80,2,8,0\n2,81,3,6,0\n')
    words = ["--columns", "deaths=Tote, alle,alive=L", "--sex-codes", "1=male,2=female"]
    dataset = read_selected(parse(path, *words, "--sex", "Female", "--ages", "81"))
    assert dataset.table[["deaths", "alive"]].to_numpy().tolist() == [[3, 6]]
    assert capsys.readouterr() == ("", 'note: Columns not used: "x2".\n')


def test_records_become_counts_unless_the_command_wants_records(save):
    path = save("entry,exit,died\n80,81.5,1\n80,82,0\n")
    assert read_selected(parse(path)).table["exposure"].tolist() == [2, 1.5]
    assert read_selected(parse(path, records_only=True)).kind == "records"
    with pytest.raises(MortflowError, match="individual records are needed"):
        read_selected(parse(save("age,qx\n80,0.1\n"), records_only=True))


def test_a_flag_that_cannot_apply_is_not_ignored(save):
    with pytest.raises(MortflowError, match=r"--unit\) does not apply to a table"):
        read_selected(parse(save("age,qx\n80,0.1\n"), "--unit", "months"))
