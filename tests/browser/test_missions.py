import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.squadron import squadron
from tests.story import event, make_user

pytestmark = pytest.mark.browser


def test_a_failed_tactical_radio_takes_csar_but_not_sar_off_the_board(visit, api):
    squadron()
    technician = make_user("technician", "Unit 1")
    page = visit(technician)
    page.get_by_role("navigation").get_by_role("link", name="Missions", exact=True).click()
    sar, csar = page.locator("[data-mission=SAR]"), page.locator("[data-mission=CSAR]")
    expect(csar).to_have_text("Can fly")

    failure = event("failure", "RADIO-TAC A", timezone.now().isoformat(timespec="seconds"))
    assert api(technician).post("/api/v1/events/", failure, format="json").status_code == 201
    # As when the user comes back to the tab.
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

    expect(csar).to_have_text("Cannot fly tactical: RADIO-TAC A, failed")
    expect(sar).to_have_text("Can fly")
