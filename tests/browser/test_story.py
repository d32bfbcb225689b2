"""One device, from a failure in flight to its next aircraft, entered only through the forms."""

import pytest
from playwright.sync_api import expect

from records.catalogue.models import Aircraft
from records.common.derived.tasks import refresh_derived
from tests.support.plans import interval, template
from tests.support.story import PASSWORD, device, event, make_user, tell

pytestmark = pytest.mark.browser


def save(page, **fields):
    """Fill in the open form by its fields' names, save it, and do what the worker would."""
    page.wait_for_load_state()
    for name, value in fields.items():
        field = page.locator(f"main [name={name}]")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)
    page.get_by_role("button", name="Save the entry").click()
    expect(page.get_by_text("Saved").first).to_be_visible()
    refresh_derived()


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name).first.click()


def fly(page, tail, day, takeoff, landing):
    page.goto(Aircraft.objects.get(tail=tail).get_absolute_url())
    follow(page, "Log flights")
    save(page, **{"date-1": day, "takeoff-1": takeoff, "landing-1": landing})


def due(page, name):
    page.goto("/due/")
    return page.get_by_role("row").filter(has_text=name)


def readiness(page):
    """The first two tiles: the share of time fit for use, and the failures."""
    page.goto("/readiness/?device_type=SK-1&from=2024&to=2024")
    return page.locator(".figure-tile strong").all_inner_texts()[:2]


def test_failure_swap_repair_acceptance_and_refit(visit):
    tell(
        *(event("receive", tail, "2024-01-01", aircraft_type="Mi-17", unit="Unit 1") for tail in ("0601", "0602")),
        event("receive", "SK-1 007", "2024-01-01", unit="Unit 1"),
        event("receive", "SK-1 100", "2024-01-01", unit="Depot"),
        event("install", "SK-1 007", "2024-01-01", into="0601", position="server"),
    )
    interval(name="Four-hour check", hours=4)
    template("repair", name="Bench repair")
    refresh_derived()
    hangar, bench = visit(make_user("technician", "Unit 1"), width=820), visit(make_user("technician", "Depot"))
    log_card = device("SK-1 007").get_absolute_url()
    assert readiness(bench) == ["100.00%", "0"]

    fly(hangar, "0601", "10.03.2024", "0900", "1100")
    follow(hangar, "Report a failure")
    save(hangar, device="SK-1 007", start="10.03.2024 10:00", description="Zanik łączności w locie")
    expect(hangar.locator("#positions .tag-bad")).to_have_text("failed")

    hangar.locator("#positions").get_by_role("link", name="Swap").click()
    save(hangar, spare="SK-1 100", code="failed", start="10.03.2024 12:00")
    expect(hangar.locator("#positions tbody")).to_contain_text("SK-1 100")
    expect(hangar.locator("#positions .tag-bad")).to_have_count(0)

    hangar.goto(log_card)
    follow(hangar, "Send to the depot")
    save(hangar, start="11.03.2024 08:00")
    expect(due(bench, "SK-1 007")).to_contain_text("Depot")
    # Down from 10 March to the end of the year: 7,118 of the two devices' 17,568 hours.
    assert readiness(bench) == ["59.48%", "1"]

    bench.goto("/store/queue/")
    follow(bench, "SK-1 007")
    follow(bench, "Open a work card")
    bench.get_by_label("Bench repair").check()
    bench.get_by_role("button", name="Open the card").click()
    for step in "Inspect", "Test":
        bench.get_by_role("group", name=step).get_by_label("Done").check()
    bench.get_by_label("Findings").fill("Wymiana przetwornicy")
    bench.get_by_label("Work began").fill("12.03.2024 08:00")
    bench.get_by_label("Work ended").fill("14.03.2024 10:00")
    bench.get_by_role("button", name="Review and sign").click()
    bench.get_by_label("Your password").fill(PASSWORD)
    bench.get_by_role("button", name="Sign as").click()
    expect(bench.locator("h1 .tag")).to_have_text("signed")

    bench.goto(log_card)
    bench.get_by_role("button", name="Other work").click()
    follow(bench, "Acceptance test")
    save(bench, code="passed", start="14.03.2024 12:00")
    bench.goto("/store/queue/")
    expect(bench.get_by_role("main")).not_to_contain_text("SK-1 007")

    hangar.goto(log_card)
    follow(hangar, "Install a device")
    save(hangar, host="0602", position="server", start="20.03.2024 08:00")
    expect(due(hangar, "SK-1 007").locator(".tag")).not_to_have_text("overdue")
    fly(hangar, "0602", "21.03.2024", "0900", "1200")
    expect(hangar.locator("#positions tbody")).to_contain_text("SK-1 007")

    hangar.goto(log_card)
    for counter, hours in {"new": "5.0 h", "repair": "3.0 h", "installation": "3.0 h"}.items():
        expect(hangar.locator(f"#since-{counter} strong")).to_have_text(hours)
    for text in "Zanik łączności w locie", "Wymiana przetwornicy", "Bench repair":
        expect(hangar.get_by_role("main")).to_contain_text(text)
    expect(hangar.locator("#rotation tbody tr")).to_contain_text(["0602", "Depot", "Unit 1", "0601"])
    hangar.goto(device("SK-1 100").get_absolute_url())
    expect(hangar.locator("#rotation tbody tr")).to_contain_text(["0601", "Depot"])
    expect(hangar.locator("#since-new strong")).to_have_text("0.0 h")

    expect(due(hangar, "SK-1 007")).to_contain_text("0602")
    expect(due(hangar, "SK-1 007").locator(".tag")).to_have_text("overdue")
    expect(due(hangar, "SK-1 100").locator(".tag")).to_have_text("not due yet")
    # The repair cut the time down to 96 hours.
    assert readiness(bench) == ["99.45%", "1"]
