import pytest

from analytics.failures.lives import read_lives
from analytics.readiness.drilldown import events_of_figure
from records.accounts.models import User
from records.catalogue.models import DeviceType
from tests.support.story import device, event, helicopter, readiness, tell

pytestmark = pytest.mark.django_db
SK = "SK-1 007"


def life(**asked):
    (only,) = read_lives(User.operator(), {"device_type": DeviceType.named("SK-1"), **asked}).devices
    return only


def spans(**asked):
    return [(row.entry, row.time, row.failure is not None) for row in life(**asked).intervals]


def fly(day, hours):
    return event("flight", "0601", f"{day} 00:00", f"{day} {hours:02}:00")


def glitch(at):
    return event("failure", SK, at, at, code="CP")


def test_an_overhaul_restarts_the_life_and_a_service_does_not():
    helicopter()
    tell(
        fly("2020-02-01", 10),
        event("overhaul", SK, "2020-03-01 00:00", "2020-03-02 00:00"),
        fly("2020-04-01", 3),
        event("service", SK, "2020-05-01 00:00", "2020-05-01 06:00"),
        fly("2020-06-01", 5),
        glitch("2020-06-01 04:00"),
    )
    assert spans() == [(0, 10, False), (0, 7, True), (0, 1, False)]
    assert [work.hours for work in life().services] == [24, 6]
    assert life().age == 18


@pytest.mark.parametrize(("failed_at", "ends_it"), [("2020-03-01 00:00", True), ("2020-03-05 00:00", False)])
def test_a_failure_ends_the_life_only_if_it_came_before_the_overhaul(failed_at, ends_it):
    helicopter()
    tell(fly("2020-02-01", 10), event("overhaul", SK, "2020-03-01 00:00", "2020-03-02 00:00"), glitch(failed_at))
    assert spans() == [(0, 10, ends_it)]


def test_each_overhaul_is_listed_under_the_activity_that_it_counts_in():
    helicopter()
    tell(
        event("overhaul", SK, "2020-03-01 00:00", "2020-03-02 00:00"),
        event("overhaul", "0601", "2020-04-01 00:00", "2020-04-03 00:00"),
    )
    asked = dict.fromkeys(["known_at", "from", "to", "unit", "aircraft_type"])

    def months(kind):
        return [one.start.date().isoformat() for one in events_of_figure(User.operator(), device(SK), asked, {kind})]

    assert (len(months("service")), len(months("maintenance"))) == (1, 1)
    assert months("service") < months("maintenance")
    assert readiness(device_type="SK-1", years=(2020, 2020))["total"]["down_hours"] == 72


def test_work_from_before_the_record_counts_in_no_figure():
    tell(
        event("receive", SK, "2020-06-01", unit="Unit 1", hours=500),
        event("overhaul", SK, "2020-01-01", "2020-02-01", hours=300),
        event("repair", SK, "2020-03-01", "2020-03-09", hours=400),
        event("usage", SK, "2020-06-01", "2020-07-01", hours=20),
    )
    assert (life().services, life().repairs) == ([], [])
    assert spans() == [(500, pytest.approx(520), False)]
    assert readiness(device_type="SK-1")["total"]["down_hours"] == 0
