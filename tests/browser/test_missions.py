import pytest
from playwright.sync_api import expect

from tests.support.squadron import squadron
from tests.support.story import device, make_user

pytestmark = pytest.mark.browser


def test_a_failed_tactical_radio_takes_csar_but_not_sar_off_the_board(visit):
    squadron()
    technician = make_user("technician", "Unit 1")
    page = visit(technician)
    page.goto("/missions/")
    sar, csar = page.locator("[data-mission=SAR]"), page.locator("[data-mission=CSAR]")
    expect(csar).to_have_text("Can fly")

    form = page.context.new_page()
    form.goto(device("RADIO-TAC A").get_absolute_url())
    form.get_by_role("link", name="Report a failure").click()
    form.get_by_label("What went wrong").fill("Brak nadawania")
    form.get_by_role("button", name="Save the entry").click()
    expect(form.get_by_text("Saved").first).to_be_visible()
    # As when the user comes back to the tab.
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

    expect(csar).to_have_text("Cannot fly tactical: RADIO-TAC A, failed")
    expect(sar).to_have_text("Can fly")
