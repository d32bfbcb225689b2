"""Every report on one simulated fleet with untidy records, beside its known truth."""

import re

import pytest
from pytest import approx

from analytics.failures.lives import read_lives
from analytics.tallies.refresh import refresh
from benchmarks.untidy_coverage import checks
from benchmarks.untidy_fleet import TYPE, Fleet, Truth, moment
from records.accounts.models import User
from records.catalogue.models import DeviceType
from records.journal import times
from tests.support.forecasting import finished
from tests.support.story import event, make_user, tell

PAGES = ["readiness", "failures", "failures/life", "failures/trend", "failures/checks", "failures/alerts"]
PAGES += ["failures/bulletins", "forecast/risk", "forecast/spares", "forecast/report"]


@pytest.fixture
def recorded(db, monkeypatch):
    def fleet_of(truth):
        fleet = Fleet(truth, seed=1)
        monkeypatch.setattr(times, "now", lambda: times.seconds(moment(fleet.end)))
        tell(*fleet.events)
        refresh()
        return fleet

    return fleet_of


def test_the_reports_find_the_truth(recorded, report):
    fleet = recorded(Truth(aircraft=36, spares=8))
    for check in checks(fleet, fleet.readiness):
        # The whole width of a 90% interval is over three standard errors.
        figure = check.figure
        tolerance = figure["high"] - figure["low"] if "low" in figure else 0.1 * check.truth
        assert figure["value"] == approx(check.truth, abs=tolerance), check.name

    ready = report("readiness", device_type=TYPE)["total"]
    assert ready["readiness"]["observed"] == approx(fleet.readiness)
    assert ready["position_availability"] == approx(fleet.position_availability)
    total = report("failures", device_type=TYPE)["total"]
    assert total["failures"] == fleet.removals["failed"] > total["failures_without_hours"] > 0
    false_alarms = fleet.removals["unscheduled"] / (fleet.removals["unscheduled"] + fleet.removals["failed"])
    assert total["no_fault_rate"] == approx(false_alarms, abs=0.02)
    spares = report("spares-needed", device_type=TYPE)
    assert spares["removals"] == approx(fleet.removals.total(), abs=2)
    assert spares["on_hand"]["empty_positions"] == fleet.empty_at_end
    assert report("failure-trend", device_type=TYPE)["direction"] == "none"
    quarters = report("failure-alerts", device_type=TYPE)["types"][0]["quarters"]
    assert [row["rate"] for row in quarters[-2:]] == [None, None]

    tell(*(event("bulletin", f"A{index}", "2013-01-01", "2013-01-01", reference="B/1") for index in range(36)))
    (no_effect,) = report("bulletin-effects", device_type=TYPE)["bulletins"]
    assert no_effect["ratio"]["low"] < 1 < no_effect["ratio"]["high"]


def test_each_life_that_is_fitted_has_its_true_length(recorded):
    fleet = recorded(Truth(aircraft=36, spares=8))
    lives = read_lives(User.operator(), {"device_type": DeviceType.named(TYPE), "earlier_failures": "unknown"})
    failed_at = {one.event: times.moment(one.at) for one in lives.failures}
    ended = [row for life in lives.devices for row in life.intervals if row.failure]
    assert len(ended) > 80
    # A life goes on through a short time with no hours, which at this pace hides up to 34.
    assert [row.time for row in ended] == approx([fleet.lives[failed_at[row.failure]] for row in ended], abs=34)
    assert sum(row.time for row in ended) == approx(
        sum(fleet.lives[failed_at[row.failure]] for row in ended), rel=0.005
    )


def test_wear_shows_through_overhauls_and_every_page_says_what_weakens_it(recorded, report, pages):
    recorded(Truth(shape=3))
    (weibull,) = [
        fit
        for fit in report("failure-life", device_type=TYPE, earlier_failures="unknown")["fits"]
        if fit["model"] == "weibull"
    ]
    assert weibull["parameters"]["shape"]["value"] == approx(3, rel=0.25)
    client = pages(make_user("administrator"))
    for page in PAGES:
        text = finished(client, f"/{page}/", device_type=TYPE).text
        assert "Operating hours are missing for 2012" in text, page
        shown = re.sub(r"<script.*?</script>|<[^>]*>", " ", text, flags=re.S)
        assert not re.search(r"\b\d[.,]?\d*e[-+]\d+\b", shown), page
