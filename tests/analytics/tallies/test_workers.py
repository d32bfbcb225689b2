import pytest

from tests.support.processes import eventually, needs_redis
from tests.support.shared import FLEET
from tests.support.story import event

pytestmark = pytest.mark.services
REPORT = "/api/v1/readiness/?device_type=SK-1&from=2022&to=2023"
FLIGHT = event("flight", "0602", "2023-02-01 10:00", "2023-02-01 13:00")


def flight_hours(site, token):
    report = site.call(REPORT, token)[1]
    return not report["pending"] and report["total"]["hours"][0]


def test_the_servers_own_thread_keeps_tallies_current(site):
    site.run("import", FLEET / "small.csv")
    token = site.token()
    site.environment["DJANGO_SETTINGS_MODULE"] = "tests.support.no_schedule"
    site.serve()
    assert eventually(lambda: flight_hours(site, token)) == 10
    assert site.call("/api/v1/events/", token, FLIGHT)[0] == 201
    assert eventually(lambda: flight_hours(site, token)) == 13


@needs_redis
def test_with_redis_a_worker_does_it_and_the_server_does_not(site):
    site.start_redis()
    site.run("import", FLEET / "small.csv")
    token = site.token()
    site.serve()
    assert site.call("/api/v1/events/", token, FLIGHT)[0] == 201
    assert site.call(REPORT, token)[1]["pending"] == 2
    worker = site.start_worker()
    assert eventually(lambda: flight_hours(site, token)) == 13
    assert "zsl.refresh_part" in worker.log.read_text()
