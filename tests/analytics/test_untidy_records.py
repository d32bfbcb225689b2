"""Small histories in which careless inputs would give a confident wrong answer."""

import math
from datetime import datetime, timedelta

import pytest
from pytest import approx

from analytics.tallies.refresh import refresh
from records.accounts.models import User
from records.catalogue.models import DeviceType
from records.journal import times
from records.journal.write import void
from records.planning.models import Interval
from records.quality import refresh as quality
from records.quality.findings import mark_checked
from records.quality.models import Finding
from tests.support.story import event, make_user, readiness, tell

END = datetime(2026, 12, 1)


@pytest.fixture(autouse=True)
def clock(db, monkeypatch):
    monkeypatch.setattr(times, "now", lambda: times.day_start(END.date()))


def days(count):
    return timedelta(days=count)


def told(kind, about, start, end=None, **fields):
    """`about` is a tail number, or the number of an SK-1."""
    name = f"SK-1 {about}" if isinstance(about, int) else about
    return event(kind, name, str(start), end and str(end), **fields)


def received(start, number, **fields):
    return told("receive", number, start, unit="Unit 1", **fields)


def fitted(start, number, tail):
    return told("install", number, start, into=tail, position="p")


def helicopter(start, number=0):
    tail = f"A{number}"
    return [received(start, tail, aircraft_type="H"), received(start, number), fitted(start, number, tail)]


def yearly(tail, years, hours):
    spans = [(datetime(year, 1, 1), min(datetime(year + 1, 1, 1), END)) for year in years]
    return [told("usage", tail, start, end, hours=hours * min((end - start).days / 365, 1)) for start, end in spans]


def taken_out(at, number):
    return [told("failure", number, at, code="X"), told("remove", number, at, code="failed")]


def steady_fleet(years_with_hours=range(2021, 2027)):
    """Ten aircraft fly 300 hours a year. Each one's device fails once a year and is away for 30 days."""
    rows = []
    for number in range(10):
        rows += helicopter("2021-01-01", number) + yearly(f"A{number}", years_with_hours, 300)
        for year in range(2021, 2027):
            at = datetime(year, 1, 10) + days(30 * number)
            back = at + days(30)
            rows += [*taken_out(at, number), told("repair", number, at, back), fitted(back, number, f"A{number}")]
    return rows


def rotating(away):
    """One aircraft swaps its device every 30 days, from a pool of four. `away` tells what befalls the removed one."""
    rows = helicopter("2025-01-01") + [received("2025-01-01", number) for number in (1, 2, 3)]
    rows += yearly("A0", (2025, 2026), 600)
    for turn in range(20):
        at = datetime(2025, 1, 20) + days(30 * turn)
        rows += [*away(at, turn % 4), fitted(at, (turn + 1) % 4, "A0")]
    return rows


def test_early_failures_of_scrapped_parts_are_no_sign_of_ageing(report):
    rows, end = [], datetime(2025, 12, 30)
    for number in range(12):
        life = round(500 * math.log(1 - (number + 0.5) / 12) ** 2, 1)
        start = end - timedelta(minutes=round(240 * life))
        rows += [received(start, number), told("usage", number, start, end, hours=life)]
        rows += [told("failure", number, end), told("retire", number, end + days(1))]
    tell(*rows)
    answer = report("failure-trend")
    assert answer["direction"] is None and "ran on" in answer["reasons"]["direction"]
    assert answer["power_law"]["shape"]["high"] < 1
    assert report("failure-life")["ended"] == 12


def test_devices_stuck_in_repair_lengthen_the_turnaround(report):
    rows = [received("2025-01-01", 100 + number) for number in range(6)]
    for number in range(10):
        tail = f"A{number}"
        first, second = (datetime(2025, month, 15) + days(30 * number) for month in (1, 11))
        rows += helicopter("2025-01-01", number) + yearly(tail, (2025, 2026), 300)
        rows += [*taken_out(first, number), told("repair", number, first, first + days(5))]
        rows += [fitted(first + days(5), number, tail), *taken_out(second, number)]
        if number < 6:
            rows.append(fitted(second, 100 + number, tail))
    tell(*rows)
    answer = report("spares-needed")
    # Half came back in 5 days, and of the other half none has in up to 381.
    assert answer["turnaround_days"] == approx((5 + 381) / 2)
    assert answer["on_hand"] == {"spares": 10, "fit": 0, "down": 10, "empty_positions": 4, "owned": 6}
    assert answer["hours_per_year"] == approx(3000, rel=0.01)
    assert answer["still_away"] == 10 and answer["plan"]["short"] >= 1
    assert "at least" in answer["warnings"][0] and "not fit again yet: 10" in answer["warnings"][1]


def test_a_bench_check_does_not_end_the_turnaround(report):
    def away(at, number):
        return [
            told("remove", number, at, code="unscheduled"),
            told("diagnosis", number, at, at + timedelta(hours=2)),
            told("repair", number, at + days(10), at + days(70), code="no-fault"),
        ]

    tell(*rotating(away))
    assert report("spares-needed")["turnaround_days"] == approx(70)


@pytest.mark.parametrize(("sent_after", "turnaround"), [(25, 25), (90, 10)])
def test_the_way_home_counts_and_time_on_the_depots_shelf_does_not(report, sent_after, turnaround):
    def away(at, number):
        rows = [*taken_out(at, number), told("transfer", number, at + days(1), unit="Depot")]
        rows.append(told("repair", number, at + days(2), at + days(10)))
        if at + days(90) <= datetime(2025, 1, 20) + days(30 * 19) or sent_after < 90:
            rows.append(told("transfer", number, at + days(sent_after), unit="Unit 1"))
        return rows

    tell(*rotating(away))
    assert report("spares-needed")["turnaround_days"] == approx(turnaround)


def test_a_scrapped_device_is_consumed_and_not_away(report):
    at = datetime(2026, 11, 20)
    tell(*steady_fleet(), *taken_out(at, 0), told("retire", 0, at + days(2)))
    answer = report("spares-needed")
    assert (answer["scrapped"], answer["still_away"], answer["turnaround_days"]) == (1, 0, approx(30))
    assert answer["plan"]["scrapped_per_year"] == approx(answer["plan"]["removals_per_year"] / 61)
    assert answer["on_hand"]["owned"] == -1


@pytest.mark.parametrize(("limit", "removals"), [({"months": 12}, 12), ({"hours": 170}, 29)])
def test_only_services_due_by_hours_grow_with_flying(report, limit, removals):
    rows = []
    for number in range(12):
        tail = f"A{number}"
        rows += helicopter("2023-01-01", number) + yearly(tail, range(2023, 2027), 200)
        for year in range(2023, 2027):
            at = datetime(year, 1, 5) + days(23 * number)
            rows += [told("remove", number, at, code="scheduled"), told("service", number, at, at + days(60))]
            rows.append(fitted(at + days(60), number, tail))
    tell(*rows)
    plan = Interval(device_type=DeviceType.named("SK-1"), name="Service", code="S", is_main=True, **limit)
    plan._history_date = times.moment(times.year_start(2023))
    plan.save()
    assert report("spares-needed", hours_per_year=4800)["plan"]["removals_per_year"] == approx(removals, abs=1)


def test_hours_not_yet_entered_are_not_taken_for_no_flying(report):
    tell(*steady_fleet(years_with_hours=range(2021, 2026)))
    assert report("spares-needed")["plan"]["removals_per_year"] == approx(10, abs=1)
    for name in "spares-needed", "failures", "failure-life", "failure-trend", "failure-alerts", "failure-risk":
        assert any("2026-01 – 2026-11" in line and ": 10." in line for line in report(name)["warnings"]), name
    total, ready = report("failures")["total"], readiness(device_type="SK-1")
    assert (total["failures"], total["failures_without_hours"]) == (60, 10)
    assert total["mtbf"]["value"] == approx(275, abs=1) == 1 / ready["total"]["failure_rate"]
    assert "missing for 2026." in ready["warnings"][0]
    assert report("failure-life")["ended"] == 50
    quality.refresh()
    assert Finding.objects.filter(doubt="hours_missing").count() == 10


def test_a_lost_year_is_left_out_of_the_forecast_and_ends_no_life(report):
    tell(*steady_fleet(years_with_hours=(2021, 2022, 2024, 2025, 2026)))
    answer = report("forecast", horizon=1, to=2024)
    assert answer["years"][0]["failures"]["value"] == approx(10, abs=1)
    assert answer["basis"]["failures"] == 30 and "missing for 2023." in answer["warnings"][-1]
    # Nobody knows how long the lives were that ended in 2023 and in 2024.
    assert report("failure-life")["ended"] == 40


def test_a_total_entered_later_in_the_year_reaches_a_device_removed_before_it():
    tell(*helicopter("2025-01-01"), *taken_out("2025-02-01", 0))
    assert readiness()["total"]["failures_without_hours"] == 1
    flight = tell(told("flight", "A0", "2025-06-01 10:00", "2025-06-01 11:00"))
    assert readiness()["total"]["failures_without_hours"] == 0
    void(User.operator(), flight.event_ids, "never flown")
    assert readiness()["total"]["failures_without_hours"] == 1


def test_spares_on_a_shelf_do_not_fail(report):
    tell(*steady_fleet(), *(received("2025-12-15", 100 + number) for number in range(10)))
    answer = report("forecast", horizon=1)
    assert answer["years"][0]["failures"]["value"] == approx(10, abs=0.5)
    # Failures that come like clockwork follow no Weibull model.
    assert any("no model fits the records" in line for line in answer["warnings"])


def test_services_renew_and_a_used_devices_first_life_is_left_out_on_request(report):
    tell(
        received("2025-01-01", 0, hours=900),
        told("usage", 0, "2025-01-01", "2025-02-01 00:00", hours=50),
        told("failure", 0, "2025-02-01 00:00", "2025-02-02 00:00"),
        told("usage", 0, "2025-03-01", "2025-04-01", hours=30),
        told("service", 0, "2025-05-01", "2025-05-02"),
        told("usage", 0, "2025-06-01", "2025-07-01", hours=20),
    )

    def counts(**asked):
        answer = report("failure-life", **asked)
        return answer["lives"], answer["ended"]

    assert (counts(), counts(renewed_by="service"), counts(earlier_failures="unknown")) == ((2, 1), (3, 1), (1, 0))


def test_no_fault_findings_count_once_and_leave_the_confirmed_mtbf(report):
    rows = helicopter("2025-01-01") + yearly("A0", [2025], 300)
    for month, code in (2, "no-fault"), (4, "no-fault"), (6, "no-fault"), (8, "resoldered"):
        at, done = datetime(2025, month, 1), datetime(2025, month, 1, 2)
        rows += [told("failure", 0, at), told("repair", 0, at, done, code=code)]
    tell(*rows, told("remove", 0, "2025-02-01 00:00", code="failed"), fitted("2025-02-01 02:00", 0, "A0"))
    total = report("failures")["total"]
    assert total["no_fault_rate"] == 1
    assert (total["mtbf"]["value"], total["mtbf_confirmed"]["value"]) == approx((75, 300), rel=0.01)


def test_a_full_shelf_does_not_hide_an_empty_position():
    at = datetime(2025, 7, 2, 12)
    spares = [received("2025-01-01", 100 + number) for number in range(9)]
    tell(*helicopter("2025-01-01"), *spares, *taken_out(at, 0), told("repair", 0, at, "2026-01-01 00:00"))
    answer = readiness(device_type="SK-1", years=(2025, 2025), by="unit")
    for period in answer["total"], *answer["groups"], *answer["years"]:
        assert (period["readiness"]["observed"], period["position_availability"]) == approx((0.95, 0.5))
    assert readiness(serial="0")["total"]["position_availability"] is None


def test_a_position_taken_over_by_another_type_is_not_empty(report):
    tell(*helicopter("2025-01-01"), told("remove", 0, "2025-06-01"))
    assert report("spares-needed")["on_hand"]["empty_positions"] == 1
    tell(received("2025-06-02", "SK-2 1"), fitted("2025-06-02", "SK-2 1", "A0"))
    assert report("spares-needed")["on_hand"]["empty_positions"] == 0
    assert readiness(device_type="SK-1")["total"]["position_availability"] == 1


def test_totals_without_sorties_still_give_operational_readiness():
    tell(*steady_fleet())
    total = readiness(device_type="SK-1", to=2025)["total"]
    expected = total["readiness"]["observed"] * total["task_reliability"]["by_rate"]
    assert total["operational_readiness"]["observed"] == approx(expected)


def test_the_airframes_work_can_be_left_out_and_grows_by_the_clock(monkeypatch):
    tell(
        *helicopter("2026-11-01"),
        told("maintenance", 0, "2026-11-02 00:00", "2026-11-04 00:00"),
        told("overhaul", "A0", "2026-11-21 00:00"),
    )
    refresh()
    monkeypatch.setattr(times, "now", lambda: times.day_start((END + days(2)).date()))
    total = readiness(refreshed=False)["total"]
    assert total["airframe_hours"] == 12 * 24
    assert (total["readiness"]["observed"], total["readiness"]["without_airframe_work"]) == approx((18 / 32, 18 / 20))


def test_figures_from_no_failures_carry_their_bound(report):
    tell(*helicopter("2025-01-01"), *yearly("A0", [2025], 300))
    least = 300 / -math.log(0.05)
    ready = readiness(device_type="SK-1", to=2025)
    assert ready["total"]["intervals"]["task_reliability"]["low"] == approx(math.exp(-1 / least))
    assert report("reliability", to=2025)["types"][0]["total"]["task_reliability_low"] == approx(math.exp(-1 / least))
    for answer in ready, *(report(name, to=2025) for name in ("failures", "failure-life", "reliability")):
        assert answer["warnings"] == [
            "No failure in 300 operating hours does not rule one out: the MTBF may be as low as 100.1 hours."
        ]


def test_open_findings_are_named_until_they_are_checked(report):
    tell(*helicopter("2025-01-01"), *yearly("A0", [2025], 300), told("remove", 0, "2025-12-01", code="failed"))
    quality.refresh()

    def named(**asked):
        answers = [report(name, **asked) for name in ("readiness", "failures", "spares-needed", "model-checks")]
        return [any("Open findings among these records: 1." in line for line in one["warnings"]) for one in answers]

    assert all(named()) and not any(named(**{"from": 2026}))
    mark_checked(make_user("administrator"), Finding.objects.get(), "It was swapped as a precaution.")
    assert not any(named())
