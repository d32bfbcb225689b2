"""A page's answer is given again only while nothing that it rests on has changed."""

import pytest

from analytics.failures.kept import KEPT_SECONDS, kept_answer
from analytics.failures.reports import OVERVIEW
from records.catalogue.models import DeviceType
from records.journal import times
from records.quality.refresh import refresh
from tests.support.story import event, helicopter, make_user, tell

pytestmark = pytest.mark.django_db
NOON = 1_700_049_600


@pytest.fixture(autouse=True)
def clock(db, monkeypatch):
    helicopter()
    tell(event("flight", "0601", "2020-02-01 00:00", "2020-02-01 10:00"))
    hand = {"now": NOON}
    monkeypatch.setattr(times, "now", lambda: hand["now"])
    return hand


def answer(user):
    form = OVERVIEW.form({"device_type": "SK-1"}, user=user)
    assert form.is_valid(), form.errors
    return kept_answer(OVERVIEW, form)


def test_it_is_kept_for_a_while_and_not_past_a_clock_that_is_set_back(analyst, clock):
    first = answer(analyst)
    clock["now"] += KEPT_SECONDS
    assert answer(analyst) == first
    clock["now"] += 1
    assert answer(analyst)["counted_until"] > first["counted_until"]
    clock["now"] = NOON - 60
    assert answer(analyst)["counted_until"] < first["counted_until"]


def test_a_save_a_finding_and_a_change_of_clock_each_show_at_once(analyst):
    assert answer(analyst)["total"]["failures"] == 0
    tell(event("failure", "SK-1 007", "2020-01-20"))
    unchecked = answer(analyst)
    assert unchecked["total"]["failures"] == 1
    refresh()
    assert len(answer(analyst)["warnings"]) == len(unchecked["warnings"]) + 1
    DeviceType.objects.update(clock="calendar")
    assert answer(analyst)["total"]["operating_hours"] == 19 * 24


def test_nobody_gets_the_answer_of_another_units_user(analyst):
    tell(event("receive", "SK-1 008", "2020-01-01", unit="Unit 2"))
    assert answer(analyst)["total"]["operating_hours"] == 10
    assert answer(make_user("analyst", "Unit 2", name="elsewhere"))["total"]["operating_hours"] == 0
