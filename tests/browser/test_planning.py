import pytest
from playwright.sync_api import expect

from records.planning.intervals.refresh import refresh
from tests.support.plans import interval, template
from tests.support.story import PASSWORD

pytestmark = pytest.mark.browser


def test_a_technician_clears_an_overdue_task_on_a_tablet(visit, technician):
    interval(name="Yearly service", months=12, template=template("service"))
    refresh()
    page = visit(technician, width=820)
    page.goto("/due/")
    expect(page.locator("tbody .tag")).to_have_text("overdue")
    page.get_by_role("link", name="Open a card").click()
    page.get_by_role("button", name="Open the card").click()

    inspect, test = (page.get_by_role("group", name=name).get_by_label("Done") for name in ("Inspect", "Test"))
    inspect.check()
    test.dblclick()
    expect(test).not_to_be_checked()
    page.get_by_label("Findings").fill("Złącze oczyszczone")
    page.get_by_label("Part", exact=True).fill("Uszczelka")
    page.get_by_role("button", name="Review and sign").click()
    expect(page.get_by_role("alert")).to_contain_text("Steps not yet answered: 2.")

    page.get_by_role("link", name="Back to the card").click()
    test.check()
    page.get_by_role("button", name="Review and sign").click()
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Sign as").click()
    expect(page.locator("h1 .tag")).to_have_text("signed")
    expect(page.locator("main")).to_contain_text("Uszczelka")
    page.goto("/due/")
    expect(page.locator("tbody .tag")).to_have_text("not due yet")
