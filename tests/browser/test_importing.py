import pytest
from playwright.sync_api import expect

from records.common.jobs.dispatch import EmbeddedWorker
from records.journal.models import Event
from tests.support.story import helicopter, make_user

pytestmark = pytest.mark.browser
LOG = "Dziennik lotów\n\nData;Od;Do;Śmigłowiec;Załoga\n01.02.2024;9:00;10:30;0601;A\n03.02.2024;23:30;0:15;0601;B\n"


def test_a_technician_imports_a_flight_log_and_voids_it(visit, settings, tmp_path):
    settings.MEDIA_ROOT, settings.CELERY_BEAT_SCHEDULE = tmp_path, {}
    helicopter()
    page, flights = visit(make_user("technician", "Unit 1")), Event.objects.in_force().filter(kind="flight")
    with EmbeddedWorker():
        page.goto("/imports/")
        page.set_input_files(
            "[name=file]", {"name": "loty.csv", "mimeType": "text/csv", "buffer": LOG.encode("cp1250")}
        )
        page.get_by_role("button", name="Upload and check").click()
        page.get_by_role("link", name="Map the columns").click()
        expect(page.get_by_label("Od", exact=True)).to_have_value("start_time")
        page.get_by_label("Kind", exact=True).select_option("flight")
        page.get_by_role("button", name="Check with these choices").click()
        page.get_by_label("day first: 2024-02-01").check()
        page.get_by_role("button", name="Answer and check again").click()
        page.get_by_text("Columns that are not read: Załoga.").wait_for()
        assert not flights.exists()
        page.get_by_role("button", name="Confirm the import").click()
        page.get_by_text("The events are in the journal").wait_for()
        assert sorted(f"{flight.end:%d.%m %H:%M}" for flight in flights.all()) == ["01.02 10:30", "04.02 00:15"]
        page.get_by_label("Reason").fill("Wrong month")
        page.get_by_role("button", name="Void the whole import").click()
        page.get_by_text("This import is voided").wait_for()
    assert not flights.exists()
