"""Life in flights and counters, Weibull paper, the hazard and failure modes."""

import pytest
from pytest import approx
from scipy import stats

from analytics.failures.forms import LifeForm
from records.catalogue.models import Counter
from tests.support.story import event, helicopter, tell

# A month's flights, with twice as many landings, and the code of the failure that ends it.
MONTHS = [(30, "CP"), (45, "TX"), (20, "cp"), (60, "TX"), (35, "CP"), (50, "TX"), (25, None)]


@pytest.fixture
def flown(db):
    Counter.objects.create(name="Landings")
    helicopter()
    for month, (flights, code) in enumerate(MONTHS, 1):
        start, end = f"2020-{month:02}-01", f"2020-{month:02}-20"
        tell(event("usage", "0601", start, end, hours=10 + month, flights=flights, counts={"Landings": 2 * flights}))
        if code:
            tell(event("failure", "SK-1 007", f"2020-{month:02}-25 08:00", f"2020-{month:02}-25 09:00", code=code))


@pytest.mark.parametrize(("measure", "per_flight"), [("flights", 1), ("landings", 2)])
def test_life_in_another_measure(flown, report, measure, per_flight):
    answer = report("failure-life", measure=measure)
    lives = [flights * per_flight for flights, _ in MONTHS]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(lives[:-1], right=lives[-1:]), floc=0)
    assert answer["kaplan_meier"]["times"] == approx(sorted(lives[:-1]))
    assert (answer["weibull"]["shape"]["value"], answer["weibull"]["scale"]["value"]) == approx(
        (shape, scale), rel=1e-3
    )
    assert answer["weibull"]["observed_hazard"]["rates"] == approx([6 / sum(lives)])
    fitted, hazard = stats.weibull_min(shape, scale=scale), answer["weibull"]["hazard"]
    assert hazard["value"] == approx(fitted.pdf(hazard["times"]) / fitted.sf(hazard["times"]), rel=0.01)


def test_what_is_not_counted_is_said(flown, report, analyst):
    tell(
        event("usage", "0601", "2020-09-01", "2020-09-20", hours=12),
        event("receive", "SK-1 008", "2020-01-01", unit="Unit 1", hours=300),
    )
    warnings = " ".join(report("failure-life", measure="Landings")["warnings"])
    assert "Usage totals for 12 operating hours" in warnings
    assert "no reading of this measure: 1" in warnings
    assert "measure" in LifeForm({"device_type": "SK-1", "measure": "miles"}, user=analyst).errors


def test_a_mode_is_what_its_code_would_give(flown, report):
    modes = report("failure-life", measure="flights")["modes"]
    assert [(mode["code"], mode["ended"]) for mode in modes] == [("CP", 3), ("TX", 3)]
    assert modes[1]["weibull"]["times"] == approx([75, 80, 85])
    assert modes[0]["weibull"] == report("failure-life", measure="flights", code="CP")["weibull"]


def test_the_page_and_its_files_name_the_measure(flown, pages, api, analyst):
    asked = {"device_type": "SK-1", "measure": "flights"}
    text = pages(analyst).get("/failures/life/", asked).text
    assert "Mean life, flights" in text and "Failure modes on Weibull paper" in text
    assert "Watched to, flights" in pages(analyst).get("/failures/records/", asked | {"show": "lives"}).text
    assert api(analyst).get("/api/v1/failure-life/", asked | {"format": "pdf"}).status_code == 200
