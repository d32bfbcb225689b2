import pytest

from analytics import calculators
from tests.support.story import readiness
from tests.support.studying import answer_to, faults_of, form_of, refusal_of, saved

NEW = "/studies/new/yearly-counts/"
FIRST = {"year": 2010, "S2>S4": 10, "S4>S2": 10, "stay_S2": 90, "stay_S4": 10}


def paste(client, text):
    return client.post(NEW, form_of(client.get(NEW)) | {"name": "Old years", "inputs.pasted": text, "redraw": ""})


def test_years_add_up_by_their_hours_and_a_stay_carries_forward(api, analyst):
    years = [{"year": 2011, "S2>S4": 30, "S4>S2": 30, "stay_S2": 10}, FIRST, {"year": 2012}]
    answer = answer_to(api(analyst), "yearly-counts", {"years": years})
    assert [year["readiness"]["by_time"] for year in answer["years"]] == [pytest.approx(0.9), pytest.approx(0.5), None]
    assert answer["total"]["readiness"]["by_time"] == pytest.approx(1200 / 1600)
    assert answer["years"][2]["reasons"]["readiness.by_time"]
    assert answer["model"] == "five-state@1"


def test_the_reports_own_counts_give_the_reports_figures(api, small_fleet, analyst):
    report = readiness(device_type="SK-1")
    total, codes = report["total"], report["states"]
    year = {
        f"{a}>{b}": n
        for a, row in zip(codes, total["counts"], strict=True)
        for b, n in zip(codes, row, strict=True)
        if n
    }
    year |= {f"stay_{code}": hours for code, hours in zip(codes, total["mean_hours"], strict=True)}
    inputs = {"years": [{"year": 2023, "failure_rate": total["failure_rate"], **year}]}
    answer = answer_to(api(analyst), "yearly-counts", inputs)["total"]
    assert total["operational_readiness"]["by_time"] > 0
    modelled = {key: total["operational_readiness"][key] for key in ("by_time", "by_counts")}
    assert answer["operational_readiness"] == pytest.approx(modelled)


def test_pasted_rows_fill_the_form_by_their_headings(pages, analyst):
    client = pages(analyst, "pl")
    text = "Rok\tS2 → S5\ts5-s2\tS2 [h]\tstay S5\r\n2010\t1 000\t1000\t97,5\t2,5\r\n2011\t5\t5\t\t\r\n"
    filled = form_of(paste(client, text))
    assert (filled["inputs.pasted"], filled["inputs.years.1.S2>S5"]) == ("", "5")
    expected = calculators.run(
        "markov", {"states": ["a", "b"], "up": ["a"], "counts": [[0, 1], [1, 0]], "mean_hours": [97.5, 2.5]}
    )
    assert saved(client.post(NEW, filled)).answer_for(analyst)["total"]["readiness"] == expected["readiness"]


def test_rows_without_headings_follow_the_columns_of_the_form(pages, analyst):
    filled = form_of(paste(pages(analyst), "2010;1;2;3;4;5;6;7;8;9"))
    assert (filled["inputs.years.0.S1>S4"], filled["inputs.years.0.S5>S4"]) == ("1", "9")


@pytest.mark.parametrize(
    ("text", "words"),
    [("2010\t1\t2", "Line 1 has 3 cells"), ("Year\tS1>S9\n2010\t1", "“S1>S9”"), ("S1\tS2\n1\t2", "headed Year")],
)
def test_a_paste_that_does_not_fit_is_kept_and_explained(pages, analyst, text, words):
    response = paste(pages(analyst), text)
    assert words in faults_of(response)["pasted"]
    assert form_of(response)["inputs.pasted"] == text


@pytest.mark.parametrize(
    ("inputs", "field"),
    [
        ({"years": [FIRST, FIRST]}, "years[1].year"),
        ({"years": [FIRST | {"stay_S4": None}]}, "years[0].stay_S4"),
        ({"years": [FIRST | {"S2>S4": "1.000"}]}, "years[0].S2>S4"),
        ({"years": [FIRST | {"S4>S6": 1}]}, "years[0].S4>S6"),
        ({"model": "none", "years": [{"year": 2010}]}, "model"),
    ],
)
def test_refusals_name_their_field(api, analyst, inputs, field):
    assert refusal_of(api(analyst), "yearly-counts", inputs)[0] == field
