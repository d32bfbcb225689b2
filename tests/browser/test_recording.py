import pytest
from playwright.sync_api import expect

from records.catalogue.models import Aircraft
from records.journal.models import Event
from tests.support import plans
from tests.support.story import device, event, helicopter, line_of, make_user, tell

pytestmark = pytest.mark.browser


@pytest.fixture
def page(visit, settings):
    """The page of aircraft 0601, on a tablet."""
    settings.TIME_ZONE = "Europe/Warsaw"
    helicopter()
    tell(event("receive", "SK-1 100", "2020-01-01", unit="Depot"))
    page = visit(make_user("technician", "Unit 1"), width=820)
    page.goto(Aircraft.objects.get().get_absolute_url())
    return page


def test_logging_seven_flights_by_keyboard_over_a_clock_change(page):
    page.get_by_role("link", name="Log flights").first.click()
    page.wait_for_load_state()
    expect(page.get_by_label("take-off, row 1")).to_be_focused()
    page.keyboard.press("Shift+Tab")
    page.keyboard.type("27.10.2024\n0230\n0330\n")
    for hour in range(8, 13):
        page.keyboard.type(f"{hour}00\n{hour}30\n")
    expect(page.get_by_label("date, row 7")).to_have_attribute("placeholder", "27.10.2024")
    page.keyboard.type("2330\n0030")
    page.keyboard.press("Control+Enter")

    page.get_by_role("button", name="02:30, after the change").click()
    page.get_by_role("button", name="Save the entry").dblclick()
    expect(page.get_by_text("Saved 7 events.").first).to_be_visible()
    assert line_of("SK-1 007").meter.hours() == 4.5


def test_a_swap_takes_one_form_from_the_aircraft_page(page):
    page.get_by_role("link", name="Swap a device").click()
    page.wait_for_load_state()
    page.get_by_label("Device to take out").select_option("SK-1 007")
    page.get_by_label("Spare to put in").select_option("SK-1 100")
    page.get_by_label("Reason").select_option("failed")
    page.get_by_role("button", name="Save the entry").click()
    expect(page.get_by_text("Installation SK-1 100").first).to_be_visible()
    assert page.url.endswith(Aircraft.objects.get().get_absolute_url())
    assert device("SK-1 100").position == "server"

    page.goto("/record/release/")
    page.get_by_label("Device", exact=True).press_sequentially("007")
    expect(page.locator("#device-options option")).to_have_count(1)
    page.keyboard.press("Tab")
    expect(page.locator("#about")).to_contain_text("failed")
    assert Event.objects.filter(kind="failure").count() == 1


def test_choosing_a_type_brings_its_tasks_and_keeps_what_was_typed(page):
    plans.interval(code="H100", name="Check", hours=100)
    page.goto("/record/receive-device/?serial=55&hours=1060")
    page.get_by_text("A used item: copy its log card").click()
    page.get_by_label("Date of manufacture").fill("1.6.2010")
    page.get_by_label("Device type").select_option("SK-1")
    page.get_by_label("Check (H100), date").fill("1.11.2023")
    page.get_by_label("Check (H100), hours").fill("950")
    page.get_by_role("button", name="Save the entry").click()
    expect(page.get_by_role("row", name="Check")).to_contain_text("overdue")
    page.get_by_role("button", name="Confirm and save").click()
    expect(page.get_by_text("Manufacture SK-1 55").first).to_be_visible()


def test_a_defect_from_a_flight_is_traced_and_swapped_away(page):
    page.get_by_role("link", name="Log flights").first.click()
    page.get_by_role("button", name="It came back with a defect").click()
    page.get_by_label("defect, row 1").fill("No picture")
    for column, text in {"date": "1.3.2024", "take-off": "1000", "landing": "1100"}.items():
        page.get_by_label(f"{column}, row 1").fill(text)
    page.get_by_role("button", name="Save the entry").click()
    page.get_by_role("link", name="Trace a defect").first.click()
    page.wait_for_load_state()
    page.get_by_label("Device", exact=True).select_option("SK-1 007")
    expect(page.get_by_label("Module at fault")).to_be_visible()
    page.get_by_role("button", name="Save the entry").click()
    expect(page.get_by_label("D-1 · No picture")).to_be_checked()
    page.get_by_label("Spare to put in").select_option("SK-1 100")
    page.get_by_role("button", name="Save the entry").click()
    expect(page.get_by_text("Rectification 0601").first).to_be_visible()
