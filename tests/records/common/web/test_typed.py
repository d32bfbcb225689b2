from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from records.common.web.typed import Unclear, journal_text, read_day, read_hours, read_month, read_when, typed_text

NOW = datetime(2024, 12, 5, 15, 0, 7, tzinfo=UTC)


@pytest.fixture(autouse=True)
def warsaw(settings):
    settings.TIME_ZONE = "Europe/Warsaw"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("teraz", "2024-12-05 16:00:07+01:00"),
        ("1430", "2024-12-05 14:30+01:00"),
        ("930", "2024-12-05 09:30+01:00"),
        ("14.30", "2024-12-05 14:30+01:00"),
        ("wczoraj 8", "2024-12-04 08:00+01:00"),
        ("1.7.24 2400", "2024-07-02 00:00+02:00"),
        ("31.12", "2023-12-31"),
        ("31/03/2024, 14:30", "2024-03-31 14:30+02:00"),
        ("2024-07-01T10:00Z", "2024-07-01 12:00+02:00"),
    ],
)
def test_times_are_read_as_typed(typed, meant):
    assert journal_text(read_when(typed, NOW)) == meant


@pytest.mark.parametrize("typed", ["2460", "25:00", "31.02.2024", "N/A", "1.1.0001 10:00", "a b c", "٣"])
def test_nonsense_is_refused(typed):
    with pytest.raises(ValueError, match="is not a"):
        read_when(typed, NOW)


@pytest.mark.parametrize(
    ("typed", "answers"),
    [
        ("27.10.2024 0230", ["2024-10-27 02:30+02:00", "2024-10-27 02:30+01:00"]),
        ("31.03.2024 0230", ["2024-03-31 01:30", "2024-03-31 03:30"]),
        ("03/04/2024 10:00", ["2024-04-03 10:00", "2024-03-04 10:00"]),
        ("12.03", ["12:03", "2024-03-12"]),
    ],
)
def test_what_could_mean_two_things_is_asked_about(typed, answers):
    with pytest.raises(Unclear) as question:
        read_when(typed, NOW)
    assert [answer for answer, _ in question.value.answers] == answers
    assert len({read_when(answer, NOW) for answer in answers}) == 2


def test_an_end_follows_its_start_past_midnight_but_not_by_a_whole_day():
    start = read_when("1.12.2024 2330", NOW)
    assert journal_text(read_when("0045", NOW, after=start)) == "2024-12-02 00:45+01:00"
    with pytest.raises(Unclear):
        read_when("2300", NOW, after=start)
    before_the_change = read_when("2024-10-27 02:40+02:00", NOW)
    assert journal_text(read_when("0210", NOW, after=before_the_change)) == "2024-10-27 02:10+01:00"


def test_hours_and_months():
    assert [read_hours(text) for text in ("1,5", "1.5", "1:30", "1h30", "1 250,25")] == [1.5] * 4 + [1250.25]
    assert read_month("2.2024") == read_month("2024-02") == (date(2024, 2, 1), date(2024, 2, 29))
    assert read_day("dziś", NOW.date()) == NOW.date()
    for text in "nan", "-1", "1:75", "1e9":
        with pytest.raises(ValueError, match="not a number of hours"):
            read_hours(text)


@given(st.integers(-7200, 7200), st.sampled_from([1711846800, 1729990800]))
def test_a_time_shown_in_a_field_reads_back_the_same_around_a_clock_change(offset, change):
    moment = datetime.fromtimestamp(change + offset, UTC)
    assert read_when(typed_text(moment), NOW) == moment
