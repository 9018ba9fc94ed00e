from mortflow.provenance.changes import code_changes
from mortflow.provenance.manifest import Code


def changes(*names):
    return list(code_changes(*(Code(libraries={}, files=dict.fromkeys(names, v)) for v in "ab")))


def test_an_upgrade_does_not_bury_a_change_in_the_users_own_code():
    ours = [f"mortflow/{letter}.py" for letter in "abcdef"]
    assert changes(*ours, "law.py") == ["many of mortflow's modules changed", "law.py changed"]
    assert changes(*ours[:2]) == ["mortflow/a.py changed", "mortflow/b.py changed"]
