import subprocess
import sys
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from analytics.failures.overview import pareto
from benchmarks.fleets import MAKE_FLEET
from records.accounts.models import User
from records.catalogue.models import DeviceType
from records.importing.reading import read_events
from records.journal.write import submit
from tests.support.shared import assert_holds
from tests.support.story import event, helicopter, readiness, tell

SK = "SK-1 007"
ORIGIN = datetime(2020, 1, 1, tzinfo=UTC)


def at(hours):
    return ORIGIN + timedelta(seconds=round(hours * 3600))


def ground(failures, hours, down=0):
    """A ground unit for each list of failure times, all retired after `hours`."""
    events = []
    for serial, moments in enumerate(failures):
        name = f"GPU {serial}"
        events += [event("receive", name, ORIGIN, unit="Unit 1"), event("retire", name, at(hours))]
        events += [event("failure", name, at(t), at(t + down)) for t in moments if t + down < hours]
    tell(*events)
    DeviceType.objects.update(clock="calendar")


def test_the_overview_of_the_small_fleet(report, small_fleet):
    """One failure in 10 flight hours: down from 16 May 08:15, and in repair from 18 May 08:00 to 24 May 14:00."""
    answer, ready = report("failures", to=2023), readiness(device_type="SK-1", to=2023)["total"]
    expected = {
        "failures": 1,
        "mtbf": {"value": 10.0, "low": 10 / 4.743865, "high": 10 / 0.0512933},
        "mtbur": {"value": 10.0},
        "no_fault_rate": 0.0,
        "mean_waiting_hours": 47.75,
        "mean_repair_hours": 150.0,
        "inherent_availability": ready["up_hours"] / (ready["up_hours"] + 150),
        "operational_availability": ready["readiness"]["observed"],
    }
    assert_holds(answer["total"], expected)
    assert answer["pareto"]["codes"] == [{"name": "CPP", "count": 1, "share": 1, "cumulative": 1}]
    quiet = answer["years"][1]
    assert (quiet["year"], quiet["mtbf"]["value"], quiet["mean_repair_hours"]) == (2023, None, None)
    assert quiet["mtbf"]["low"] > 0 and "lower bound" in quiet["reasons"]["mtbf"]


def test_a_removal_with_nothing_found_lowers_the_mtbur_and_not_the_mtbf(report):
    helicopter()
    tell(
        event("flight", "0601", "2020-02-01 00:00", "2020-02-01 10:00"),
        event("remove", SK, "2020-02-02 00:00", code="failed"),
        event("repair", SK, "2020-02-03 00:00", "2020-02-03 02:00", code="No-Fault"),
        event("install", SK, "2020-02-04 00:00", into="0601"),
        event("failure", SK, "2020-03-01 00:00", code="CP"),
        event("remove", SK, "2020-03-02 00:00"),
        event("repair", SK, "2020-03-03 00:00"),
    )
    answer = report("failures")
    expected = {"mtbf": {"value": 10.0}, "mtbur": {"value": 5.0}, "no_fault_rate": 0.5, "not_mended": 1}
    assert_holds(answer["total"], expected | {"mean_down_hours": None})
    assert answer["pareto"]["modules"][0]["name"] == "CP"
    assert_holds(report("failures", code="cp")["total"], {"unscheduled_removals": 1, "no_fault_rate": 0.0})


def test_a_pareto_joins_spellings_and_puts_the_unnamed_last():
    rows = pareto(["", "", "", "", "RX", "TX", "tx", "TX"])
    assert [(r["name"], r["count"], r["cumulative"]) for r in rows] == [("TX", 3, 0.375), ("RX", 1, 0.5), (None, 4, 1)]


def test_kaplan_meier_by_hand_and_no_verdict_from_few_failures(report):
    ground([[10, 40], [0]], 50)
    answer = report("failure-life", device_type="GPU")
    # Lives of 10 and 30 end in failures; those of 10 and 50 do not.
    assert_holds(answer["kaplan_meier"], {"times": [10.0, 30.0], "at_risk": [4, 2], "survival": [0.75, 0.375]})
    assert (answer["failures"], answer["ended"], answer["left_out"]) == (3, 2, 1)
    assert "too few failures" in answer["verdict"]
    assert any("left out" in warning for warning in answer["warnings"])


def test_wear_is_found(report):
    ground((np.random.default_rng(1).weibull(3, (10, 14)) * 100).cumsum(1), 1000)
    answer = report("failure-life", device_type="GPU")
    shape = next(fit for fit in answer["fits"] if fit["model"] == "weibull")["parameters"]["shape"]
    assert shape["low"] < 3 < shape["high"]
    assert "wear" in answer["verdict"] and "clearly worse" in answer["choice"] and answer["warnings"] == []
    plot = answer["probability_plot"]
    assert np.median(np.divide(plot["expected"]["weibull"], plot["times"])) == pytest.approx(1, abs=0.05)


def test_a_trend_is_found_and_the_life_fit_warns_of_it(report):
    moments = 1000 * np.sqrt(np.random.default_rng(2).random((6, 12)))
    ground(moments, 1000)
    answer = report("failure-trend", device_type="GPU")
    assert answer["laplace"] == pytest.approx((moments.mean() - 500) / (1000 / np.sqrt(12 * 72)), abs=1e-3)
    assert (answer["direction"], answer["mcf"]["mcf"][-1]) == ("worsening", pytest.approx(12))
    assert answer["power_law"]["shape"]["low"] < 2 < answer["power_law"]["shape"]["high"]
    assert any("can mislead" in warning for warning in report("failure-life", device_type="GPU")["warnings"])


def test_stays_of_one_length_are_not_exponential_and_random_ones_are(report):
    ground((np.random.default_rng(3).exponential(500, (3, 90)) + 2).cumsum(1), 30_000, down=2)
    answer = report("model-checks", device_type="GPU")
    stays = {row["state"]: row for row in answer["stays"]}
    assert [stays[state]["exponential"] for state in ("S1", "S2", "S4")] == [None, True, False]
    assert (stays["S4"]["mean_hours"], stays["S4"]["completed"]) == (2, answer["failures"])
    assert answer["settled_from"] == 2020


def test_the_probabilities_are_those_of_the_readiness_report(report, small_fleet):
    for asked in {"to": 2023}, {"to": 2023, "unit": "Unit 1", "model": "six-state"}:
        ready = readiness(device_type="SK-1", **asked)["cumulative"]
        answer = report("model-checks", **asked)
        assert [row["counts"] for row in answer["cumulative"]] == [row["counts"] for row in ready]
        assert answer["settled_from"] is None


@pytest.mark.parametrize("done_on", [SK, "0601", "CP 1"])
def test_the_rate_before_and_after_a_bulletin(report, done_on):
    helicopter()
    failures = [f"2020-02-01 0{hour}:00" for hour in range(1, 9)] + ["2020-04-01 05:00"]
    tell(
        event("flight", "0601", "2020-02-01 00:00", "2020-02-01 10:00"),
        event("bulletin", done_on, "2020-03-01 08:00", "2020-03-01 10:00", reference="B/1"),
        event("flight", "0601", "2020-04-01 00:00", "2020-04-01 20:00"),
        event("bulletin", done_on, "2020-05-01 08:00", "2020-05-01 10:00", reference="B/2"),
        *(event("failure", SK, moment, moment) for moment in failures),
    )
    first, second = report("bulletin-effects")["bulletins"]
    expected = {"before": {"failures": 8, "operating_hours": 10.0}, "after": {"failures": 1, "operating_hours": 20.0}}
    # The Clopper-Pearson bounds on 1 in 9 are 0.005683 and 0.429136.
    ratio = {"value": 1 / 16, "low": 0.005683 / 0.994317 / 2, "high": 0.429136 / 0.570864 / 2}
    assert_holds(first, expected | {"ratio": ratio}, 1e-4)
    assert "lower after" in first["verdict"]
    assert second["ratio"] is None and "needs operating hours" in second["reasons"]["ratio"]
    assert [row["bulletin"] for row in report("bulletin-effects", bulletin="b/2")["bulletins"]] == ["B/2"]
    assert report("bulletin-effects", known_at="2021-01-01")["bulletins"] == []


def test_a_module_takes_its_bulletin_away_with_it(report, pages, analyst):
    helicopter()
    tell(
        event("bulletin", "CP 1", "2020-01-10 08:00", "2020-01-10 10:00", reference="B/1"),
        event("flight", "0601", "2020-02-01 00:00", "2020-02-01 10:00"),
        event("remove", "CP 1", "2020-03-01"),
        event("flight", "0601", "2020-04-01 00:00", "2020-04-01 03:00"),
        event("failure", SK, "2020-04-01 03:00", code="hang"),
    )
    (row,) = report("bulletin-effects")["bulletins"]
    expected = {"before": {"failures": 1, "operating_hours": 3.0}, "after": {"failures": 0, "operating_hours": 10.0}}
    assert_holds(row, expected)
    listed = "/failures/records/?device_type=SK-1&bulletin=B/1&side="
    assert ['">hang' in pages(analyst).get(listed + side).text for side in ("before", "after")] == [True, False]


def test_fits_recover_the_rates_of_a_simulated_fleet(report, tmp_path):
    file = tmp_path / "fleet.csv"
    command = [sys.executable, MAKE_FLEET, "--aircraft", "10", "--years", "10"]
    file.write_bytes(subprocess.check_output(command))
    submit(User.operator(), read_events(file), source="import")
    for kind, rate in ("SK-1", 1e-3), ("RADIO-VHF", 6e-4), ("RADIO-UHF", 1e-3), ("RADIO-TAC", 8e-4):
        answer = report("failure-life", device_type=kind, confidence=0.99)
        fits = {fit["model"]: fit for fit in answer["fits"]}
        mean, shape = fits["exponential"]["mean_life"], fits["weibull"]["parameters"]["shape"]
        assert mean["low"] < 1 / rate < mean["high"] < 8 * mean["low"]
        assert shape["low"] < 1 < shape["high"]
        ready = readiness(device_type=kind, years=(2004, 2013))["total"]
        assert 1 / mean["value"] == pytest.approx(ready["failure_rate"])
