import pytest
from playwright.sync_api import expect

from tests.support.studying import run_jobs

pytestmark = pytest.mark.browser


def start(page, kind, name):
    page.get_by_role("navigation").get_by_role("link", name="Studies").click()
    page.get_by_role("link", name=f"Start from blank: {kind}").click()
    page.wait_for_load_state()
    page.get_by_label("Name of the study").fill(name)


def fill(row, **values):
    for label, value in values.items():
        row.get_by_role("textbox", name=label.replace("_", " "), exact=True).fill(value)


def add(within, button):
    within.get_by_role("button", name=button).click()
    return within.get_by_role("button", name=button, include_hidden=True).locator("xpath=../*[@data-rows]/*[last()]")


def test_building_a_structure_study(visit, analyst):
    page = visit(analyst)
    start(page, "Reliability structure", "Two links")
    fill(page, Mission_hours="100", Component="uhf", **{"Failures per 1,000 hours": "1"})
    add(page, "Add a component").get_by_role("button", name="Remove this row").click()
    satellite = add(page, "Add a component")
    satellite.get_by_label("How it fails").select_option("Weibull life")
    fill(satellite, Component="sat", Shape="1", **{"Scale, hours": "2 000"})
    link = add(page, "Add a block")
    link.get_by_label("It needs").select_option("any part (parallel)")
    fill(link, Block="link", **{"Parts, with commas between them": "uhf, radio"})
    page.get_by_role("button", name="Save and compute").click()

    expect(page.locator(".field:has(.is-invalid)")).to_contain_text("radio is not defined")
    page.get_by_label("Parts, with commas").fill("uhf")
    page.get_by_role("button", name="sat", exact=True).click()
    page.get_by_role("button", name="Save and compute").click()
    expect(page.locator(".figure-tile strong").nth(0)).to_have_text("99.54%")
    expect(page.locator(".figure-tile strong").nth(1)).to_have_text("2,333.3")
    expect(page.locator(".block-diagram .label")).to_have_text(["uhf", "sat"])
    expect(page.locator("figure.chart canvas[width]")).to_have_count(3)


def test_building_a_mobilisation_study(visit, analyst):
    page = visit(analyst)
    start(page, "Mobilisation of a rescue system", "Lifeboat")
    fill(page, Team="boat", People_in_the_team="2", Share_of_time_on_duty="20%")
    fill(add(page, "Add a call-in"), Share_of_time="0,5", Hours="0,25")
    page.get_by_label("Equipment", exact=True).select_option("with shares typed in")
    fill(page, Share_ready_at_once="0")
    fill(add(page, "Add a state of initial readiness"), Share_in_initial_readiness="1", Hours="0,25")
    fill(add(page, "Add a travel time"), Hours="0,25")
    page.get_by_role("button", name="Save and compute").click()

    expect(page.get_by_role("progressbar")).to_be_visible()
    run_jobs()
    expect(page.locator(".figure-tile strong")).to_have_text(["91.00%", "45.0 min", "boat", "2"])
    expect(page.locator(".figure-tile").first).to_contain_text("This meets the 90% wanted.")


def test_pasting_years_from_a_spreadsheet(visit, analyst):
    page = visit(analyst)
    start(page, "Years without detailed records", "Old years")
    box = page.get_by_label("Paste from a spreadsheet")
    box.fill("Year\tS2 → S4\tS4 → S2\tS2\tS4\n2010\t10\t10\t95\t5")
    box.dispatch_event("paste")
    expect(page.get_by_label("Stay in S2")).to_have_value("95")
    page.get_by_role("button", name="Save and compute").click()
    expect(page.locator(".figure-tile strong").first).to_have_text("95.00%")
