from functools import partial
from types import SimpleNamespace

import invented_studies as invented
import pytest

from mortflow.replication import feehan2018_claims
from mortflow.replication.claims import NOT_IN_RUN, claims, claims_of
from mortflow.replication.ledger import EMPTY, ledger
from mortflow.reports.ledger_files import read_claims, write_ledger
from mortflow.reports.markup import md
from mortflow.reports.source_claims import say_source_claims
from mortflow.tables.artefacts import write_table

STUDIES = [
    invented.feehan,
    invented.slowing,
    invented.ssdi,
    partial(invented.mixtures, country="sweden"),
    partial(invented.mixtures, country="ireland"),
    invented.irish_trends,
    invented.siler,
    invented.estimators,
]


@pytest.mark.parametrize(("right", "verdict"), [(True, "holds"), (False, "does_not_hold")])
def test_every_claim_that_can_be_tested_can_come_out_either_way(tmp_path, right, verdict):
    found = [claims_of(study(tmp_path / str(n), right)) for n, study in enumerate(STUDIES)]
    table = claims(judgement for each in found for judgement in each)
    others = table[table["verdict"] != verdict]
    assert others["note"].tolist() == [
        "The insurer's tables are private.",
        "The life tables are not available. They are those of J. Cabigon (2009), “2000 Life Table "
        "Estimates for the Philippines, Its Regions and Provinces by Sex”, Quezon City: Commission "
        "on Population.",
    ], others.to_string()
    assert table.loc[table["verdict"] == verdict, "ours"].str.len().min() > 0


@pytest.mark.parametrize(
    "study",
    [
        partial(invented.feehan, ages="85-104"),
        partial(invented.feehan, age_origin=0),
        partial(invented.feehan, objective="poisson"),
        partial(invented.feehan, data=invented.feehan_cohorts()[1:]),
        partial(invented.ssdi, histories=200),
        partial(invented.ssdi, laws=["logistic_k"]),
        partial(invented.siler, tables=17),
        partial(invented.estimators, q=0.1),
        partial(invented.estimators, estimators=["ml"]),
    ],
)
def test_a_study_of_other_data_or_design_bears_on_no_claim(tmp_path, study):
    assert claims_of(study(tmp_path, True)) == []


@pytest.mark.parametrize("twice", [False, True])
def test_feehan_is_judged_on_the_true_count_and_his_own_is_noted(tmp_path, twice):
    found = claims_of(invented.feehan(tmp_path, False, twice=True, count_survivors_twice=twice))
    assert {each.verdict for each in found} == {"does_not_hold"}
    assert all("counted twice, as in the paper, it holds" in each.note for each in found)


def test_a_verdict_that_dispersion_would_overturn_says_so(tmp_path):
    results = invented.feehan(tmp_path, True)
    fits = invented.feehan_fits(True).assign(delta_qaic=0.0)
    write_table(fits, results.folder / "tables" / "fits.csv")
    notes = {each.claim: each.note for each in claims_of(results)}
    assert "(QAIC), it does not hold" in notes[feehan2018_claims.CLAIMS["bending"]]
    assert notes[feehan2018_claims.CLAIMS["supported"]] == ""


def test_four_subpopulations_beating_three_is_not_taken_for_the_right_number(tmp_path):
    *_, four = claims_of(invented.mixtures(tmp_path, True, "ireland"))
    assert four.verdict == "holds"
    assert "four is not shown to be the right number" in four.note


def test_a_second_study_cannot_hide_a_failed_claim():
    claim = feehan2018_claims.CLAIMS["slowing"]
    both = [claim.judge(True, "Yes."), claim.judge(False, "No.")]
    for order in (both, both[::-1]):
        assert claims(order).iloc[0][["ours", "verdict"]].tolist() == ["No.", "does_not_hold"]
    assert claims([]).iloc[0][["verdict", "note"]].tolist() == ["not_tested", NOT_IN_RUN]


def test_the_claims_lead_the_page(tmp_path):
    failed = feehan2018_claims.CLAIMS["supported"].judge(False, "In <b>66%</b>.")
    write_ledger(ledger([]), tmp_path, claims([failed]))
    page = (tmp_path / "replication.html").read_text(encoding="utf-8")
    assert page.index("Does not hold") < page.index("In &lt;b&gt;66%") < page.index("tolerance")
    assert read_claims(tmp_path)["verdict"].tolist().count("does_not_hold") == 1


def test_claims_csv_has_its_header_when_the_ledger_is_off(tmp_path):
    write_ledger(EMPTY, tmp_path)
    assert (tmp_path / "claims.csv").read_text() == "paper,claim,ours,verdict,note\n"


def said(results):
    body = []
    paper = SimpleNamespace(
        results=results, say=lambda text, **values: body.append(md(text, **values).source)
    )
    return say_source_claims(paper), "\n\n".join(body)


def test_a_replication_says_which_claims_of_its_source_stand(tmp_path):
    sentence, body = said(invented.siler(tmp_path, True))
    assert sentence.endswith(
        "claims of Octavo, Ong Oh and Jos (2016) that this study tests, all hold."
    )
    assert "[@octavo2016]" in body
    assert (body.count("\n- **Holds.**"), body.count("\n- **Not tested.**")) == (5, 1)
    sentence, body = said(invented.slowing(tmp_path, False))
    assert sentence == "The one claim of Feehan (2018) that this study tests does not hold."


def test_any_other_paper_says_nothing_of_claims(tmp_path):
    assert said(invented.estimators(tmp_path, True, q=0.1)) == ("", "")
