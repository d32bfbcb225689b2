import pytest
from playwright.sync_api import expect

from tests.support.story import event, tell

pytestmark = pytest.mark.browser


def test_from_a_fault_to_the_log_card_and_the_aircraft_on_that_day(visit, small_fleet, analyst):
    tell(event("failure", "SK-1 012", "2024-01-01"))
    page = visit(analyst)
    expect(page.locator("#down")).to_contain_text("SK-1 012")

    page.get_by_role("searchbox").fill("BLAD zrodla")
    page.get_by_role("searchbox").press("Enter")
    page.get_by_role("link", name="SK-1 007").click()
    expect(page.locator("#since-new strong")).to_have_text("8.5 h")
    page.locator("#calendar").get_by_role("link", name="2022", exact=True).click()
    expect(page.locator("td.day-repair")).to_have_count(7)

    page.locator("#rotation").get_by_role("link", name="0601").click()
    page.get_by_label("As it stood on").fill("16.05.2022 12:00")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("#positions tbody")).to_contain_text("SK-1 007")
    expect(page.locator("#positions .tag-bad")).to_have_text("failed")
