"""One aircraft from a defect in flight to serviceable again. Every limit is in hours, so no date decides anything."""

import pytest
from playwright.sync_api import expect

from records.catalogue.models import AircraftType
from tests.support.plans import aircraft_interval, item, template
from tests.support.story import PASSWORD, event, helicopter, make_user, tell

pytestmark = pytest.mark.browser


@pytest.fixture
def page(visit):
    """The page of 0601, which has 2.5 hours left before its 100-hour inspection. 0602 has the same server."""
    helicopter()
    tell(
        event("usage", "0601", "2024-01-01", "2024-02-29", hours=97.5),
        event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Unit 1"),
        event("receive", "SK-1 8", "2020-01-01", unit="Unit 1"),
        event("install", "SK-1 8", "2020-01-01", into="0602", position="server"),
    )
    steps = template("maintenance", aircraft_type=AircraftType.named("Mi-17"))
    aircraft_interval(name="100-hour inspection", hours=100, needs_signed_card=True, template=steps)
    page = visit(make_user("technician", "Unit 1"))
    page.goto(item("0601").get_absolute_url())
    return page


def follow(page, name):
    page.get_by_role("link", name=name).first.click()
    page.wait_for_load_state()


def fill_flight(page, day, take_off, landing):
    for column, text in {"date": day, "take-off": take_off, "landing": landing}.items():
        page.get_by_label(f"{column}, row 1").fill(text)


def save(page):
    page.get_by_role("button", name="Save the entry").click()


def expect_status(page, status, *causes):
    expect(page.locator("#status h2")).to_have_text(status)
    expect(page.locator("#status .reasons b")).to_have_text(list(causes))


def test_from_a_defect_in_flight_to_serviceable_again(page):
    expect_status(page, "Serviceable")

    follow(page, "Log flights")
    page.get_by_role("button", name="It came back with a defect").click()
    page.get_by_label("defect, row 1").fill("Intercom crackles")
    fill_flight(page, "1.3.2024", "1000", "1100")
    save(page)
    expect_status(page, "Grounded", "Open defect")

    follow(page, "Defer a defect")
    page.locator("[name=start]").fill("1.3.2024 1200")
    page.locator("[name=hours]").fill("1")
    save(page)
    expect_status(page, "Restricted", "Deferred defect")

    # Two hours use up both the deferral and what was left before the inspection.
    follow(page, "Log flights")
    fill_flight(page, "2.3.2024", "1000", "1200")
    save(page)
    expect_status(page, "Grounded", "Overdue", "Deferral expired")

    page.get_by_text("Other work").click()
    follow(page, "Rob a part")
    page.get_by_label("Device to take from the other aircraft").fill("SK-1 8")
    page.get_by_label("why does it come out?").select_option("failed")
    page.locator("[name=start]").fill("3.3.2024 0800")
    page.get_by_label("D-1 · Intercom crackles").check()
    save(page)
    expect_status(page, "Grounded", "Overdue")
    page.goto(item("0602").get_absolute_url())
    expect_status(page, "Restricted", "Empty position")
    expect(page.get_by_role("heading", name="Parts that it is owed")).to_be_visible()

    page.goto(item("0601").get_absolute_url())
    follow(page, "Plan a work package")
    page.get_by_role("button", name="Open the package and its cards").click()
    expect(page.get_by_text("Settled: 0 of 1")).to_be_visible()
    page.get_by_role("row", name="100-hour inspection").get_by_role("link", name="KP/").click()
    for step in "Inspect", "Test":
        page.get_by_role("group", name=step).get_by_label("Done").check()
    page.get_by_role("button", name="Review and sign").click()
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Sign as").click()
    expect(page.locator("h1 .tag")).to_have_text("signed")
    follow(page, "PP/")
    expect(page.get_by_text("Settled: 1 of 1")).to_be_visible()

    follow(page, "0601")
    expect_status(page, "Serviceable")
    expect(page.locator("#status dt").first).to_contain_text("100")
