"""A tablet with its own profile on disk and its service worker, behind a network that fails."""

from datetime import timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.contrib.sessions.models import Session
from django.utils import timezone
from playwright.sync_api import expect

from records.drafts.models import Draft
from records.journal.models import Event
from records.planning.workcards import editing
from records.planning.workcards.opening import open_card
from tests.browser.conftest import CHROMIUM, NO_CLICKS_WHILE_LOADING, PATIENCE_MS, QUIET
from tests.support.link import Link
from tests.support.plans import template
from tests.support.processes import eventually
from tests.support.squadron import squadron
from tests.support.story import PASSWORD, device, event, helicopter, make_user, tell

pytestmark = pytest.mark.browser

HAS_COPY = "async () => Boolean(navigator.serviceWorker.controller && await caches.match('/offline/'))"
STORED = "async () => JSON.stringify([{...localStorage}, {...sessionStorage}, await caches.keys()])"
FAST_CLOCK = "{ const real = Date.now; Date.now = () => real() + 7 * 60_000; }"


class Tablet:
    def __init__(self, browser_type, link, profile):
        self.browser_type, self.link, self.profile = browser_type, link, profile
        self.context, self.faults = None, []

    def start(self, script="", language="en"):
        """Start the browser, closing it first if it runs."""
        self.close()
        self.context = self.browser_type.launch_persistent_context(
            self.profile,
            executable_path=CHROMIUM,
            args=QUIET,
            base_url=self.link.url,
            locale=language,
            viewport={"width": 390, "height": 800},
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.add_init_script(NO_CLICKS_WHILE_LOADING + script)
        self.context.on("weberror", lambda error: self.faults.append(str(error.error)))
        self.page = self.context.pages[0]
        return self.page

    def close(self):
        if self.context:
            self.context.close()

    def sign_in(self, user):
        self.page.fill("[name=username]", user.username)
        self.page.fill("[name=password]", PASSWORD)
        self.page.press("[name=password]", "Enter")
        self.page.wait_for_selector("#content")
        self.page.wait_for_load_state()

    def install(self, user, **options):
        self.start(**options).goto("/")
        self.sign_in(user)
        eventually(lambda: self.page.evaluate(HAS_COPY))
        return self.page

    def network(self, *, is_up):
        self.link.is_down = not is_up
        self.page.evaluate("name => dispatchEvent(new Event(name))", "online" if is_up else "offline")

    def enter(self, slug, **typed):
        """Fill in a form of the offline page."""
        form = self.page.locator(f"[data-outbox={slug}]")
        if not form.is_visible():
            self.page.locator(f"details:has([data-outbox={slug}]) summary").click()
        for name, text in typed.items():
            (first := form.locator(f"[name^={name}]")).fill(text)
        form.locator("[type=submit]").click()
        expect(first).to_have_value("")

    def entries(self, state):
        return self.page.locator(f"[data-outbox-list] [data-state={state}]")


@pytest.fixture
def tablet(chromium, live_server, transactional_db, tmp_path):
    with Link(live_server.url) as link:
        tablet = Tablet(chromium.browser_type, link, tmp_path / "profile")
        yield tablet
        tablet.close()
    assert tablet.faults == []


@pytest.fixture
def technician(transactional_db):
    helicopter()
    return make_user("technician", "Unit 1")


def flights():
    return Event.objects.in_force().filter(kind="flight").order_by("pk")


def test_ten_entries_made_offline_outlast_a_restart_and_are_stored_once(tablet, technician):
    page = tablet.install(technician, script=FAST_CLOCK)
    tablet.link.is_down = True
    page.goto("/record/")
    expect(page.locator("#known-at")).to_contain_text("(0 minutes ago), and may no longer be true")
    expect(page.locator("[data-tail='0601'] .tag")).to_have_text("serviceable")
    before = timezone.now() - timedelta(seconds=5)
    for hours in "1", "1", "1", "2", "3", "4", "5", "6":
        tablet.enter("flights", date="2024-03-04", hours=hours, aircraft="0601")
    tablet.enter("defect", aircraft="0601", description="Oil leak")
    tablet.enter("failure", device="SK-1 007", description="No picture")
    after = timezone.now() + timedelta(seconds=5)
    expect(page.get_by_text("not counted in this status")).to_be_visible()

    page = tablet.start(FAST_CLOCK)
    page.goto("/")
    expect(tablet.entries("waiting")).to_have_count(10)
    second_tab = tablet.context.new_page()
    second_tab.goto("/")
    tablet.network(is_up=True)
    second_tab.evaluate("dispatchEvent(new Event('online'))")

    expect(tablet.entries("saved")).to_have_count(10)
    stored = list(Event.objects.filter(submission__author=technician).order_by("pk"))
    assert [one.hours or one.kind for one in stored] == [1, 1, 1, 2, 3, 4, 5, 6, "defect", "failure"]
    assert before < stored[-2].start <= stored[-1].start < after


def test_an_expired_session_a_reload_and_a_lost_reply_lose_and_repeat_nothing(tablet, technician):
    page = tablet.install(technician)
    page.goto("/record/flights/?aircraft=0601")
    page.get_by_role("button", name="Add a row").click()
    typed = {"date-1": "2024-03-04", "hours-1": "1", "hours-2": "1:30", "hours-7": "2"}
    for name, text in typed.items():
        page.fill(f"[name={name}]", text)
    page.reload()
    expect(page.locator("[name=hours-7]")).to_have_value("2")

    Session.objects.all().delete()
    page.get_by_role("button", name="Save the entry").click()
    tablet.sign_in(technician)
    expect(page.get_by_text("is back in the form. It is not saved yet.")).to_be_visible()
    assert {name: page.input_value(f"[name={name}]") for name in typed} == typed
    assert not flights() and PASSWORD not in page.evaluate(STORED)

    tablet.link.loses_reply_of = "/record/flights/?aircraft=0601"
    page.get_by_role("button", name="Save the entry").click()
    expect(tablet.entries("waiting")).to_have_count(1)
    assert flights().count() == 3
    tablet.network(is_up=True)
    expect(tablet.entries("saved")).to_have_count(1)
    assert [one.hours for one in flights()] == [1, 1.5, 2]

    # A form that cannot wait in the outbox stays on the screen.
    page.goto("/record/maintenance/?item=0601")
    page.locator("[name=description]").fill("Washed")
    tablet.link.loses_reply_of = "/record/maintenance/?item=0601"
    page.get_by_role("button", name="Save the entry").click()
    expect(page.get_by_text("What you typed is still here")).to_be_visible()
    tablet.link.is_down = False
    # What a browser tells a page that it has kept alive for Back.
    page.evaluate("dispatchEvent(new PageTransitionEvent('pageshow', {persisted: true}))")
    expect(page.get_by_text("What you sent from this form at")).to_be_visible()
    page.get_by_role("button", name="Save the entry").click()
    expect(page.get_by_text("This form was already saved")).to_be_visible()
    assert Event.objects.filter(kind="maintenance").count() == 1
    eventually(lambda: "Washed" not in page.evaluate(STORED))


def test_conflicts_are_kept_as_drafts_and_put_right(tablet, technician):
    card = open_card(technician, device("SK-1 007"), template("maintenance"))[0]
    page = tablet.install(technician)
    tablet.link.is_down = True
    page.goto("/")
    tablet.enter("flights", date="2024-03-04", takeoff="1030", landing="1130", aircraft="0601")
    page.get_by_text(card.number).click()
    for step in "Inspect", "Test":
        page.get_by_role("group", name=step).get_by_label("Done").check()
    expect(tablet.entries("waiting")).to_have_count(3)
    page.reload()
    expect(page.locator("[name=result_2][value=done]")).to_be_checked()

    tell(event("flight", "0601", "2024-03-04 10:00", "2024-03-04 11:00"))
    editing.edit(make_user("technician", "Unit 1", name="colleague"), card.pk, 1, {"result_2": "not_applicable"})
    tablet.network(is_up=True)
    expect(tablet.entries("draft")).to_have_count(2)
    card.refresh_from_db()
    assert [step["result"] for step in card.steps] == ["done", "not_applicable"]

    tablet.entries("draft").first.get_by_role("link", name="Put it right").click()
    page.locator("main").get_by_role("link", name="Put it right", exact=True).click()
    expect(page.locator("[name=takeoff-1]")).to_have_attribute("aria-invalid", "true")
    page.fill("[name=takeoff-1]", "1100")
    page.get_by_role("button", name="Save the entry").click()
    expect(page.get_by_text("Saved: Flight 0601")).to_be_visible()
    assert list(Draft.objects.order_by("pk").values_list("outcome", flat=True)) == ["recorded", "waiting"]


def test_signing_out_offline_warns_and_the_next_user_sees_nothing(tablet, technician):
    page = tablet.install(technician)
    page.goto("/record/failure/")
    page.locator("[name=description]").fill("Half typed")
    tablet.link.is_down = True
    page.goto("/")
    tablet.enter("defect", aircraft="0601", description="Oil leak")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("dialog").get_by_role("listitem")).to_contain_text(["Oil leak", "Report a failure"])
    page.get_by_role("button", name="Leave all the same").click()
    expect(page.get_by_text("Working offline needs")).to_be_visible()
    assert "Half typed" not in page.evaluate(STORED) and not page.evaluate(HAS_COPY)

    tablet.link.is_down = False
    page.goto("/offline/")
    tablet.sign_in(make_user("technician", "Unit 1", name="colleague"))
    expect(page.locator("#outbox li")).to_have_text("Nothing is waiting.")
    page.get_by_role("button", name="Sign out").click()
    assert not Event.objects.filter(kind="defect")
    tablet.sign_in(technician)
    eventually(lambda: Event.objects.filter(kind="defect", submission__author=technician).exists())


def test_over_plain_http_any_form_outlasts_a_dead_server_back_and_another_tab(visit, administrator):
    page = visit(administrator)
    page.context.add_init_script("delete Navigator.prototype.serviceWorker")
    page.goto("/admin/records/user/add/")
    page.fill("[name=username]", "newcomer")
    page.fill("[name=password1]", "a secret phrase")
    page.route("**/*", lambda route: route.abort())
    page.locator("main [type=submit]").first.click()
    expect(page.get_by_text("What you typed is still here")).to_be_visible()
    page.unroute("**/*")
    assert "newcomer" in page.evaluate(STORED) and "a secret phrase" not in page.evaluate(STORED)

    page.goto("/studies/new/structure/")
    page.locator("[data-add]:visible").first.click()
    page.keyboard.type("A new row")
    page.get_by_role("button", name="Add a block").click()
    names = page.locator("[data-chosen-from]:visible").first
    names.focus()
    page.get_by_role("button", name="A new row").click()
    page.reload()
    expect(page.locator("[data-offers][value='A new row']")).to_have_count(1)
    expect(names).to_have_value("A new row")

    other_tab = page.context.new_page()
    other_tab.goto("/admin/records/user/add/")
    expect(other_tab.locator("[name=username]")).to_have_value("")
    other_tab.get_by_role("button", name="Bring it back").click()
    expect(other_tab.locator("[name=username]")).to_have_value("newcomer")
    other_tab.goto("/account/")
    other_tab.go_back()
    expect(other_tab.get_by_text("is back in the form")).to_be_visible()


def test_typing_after_a_refusal_outlasts_a_reload_and_back_shows_it_to_nobody_else(visit, technician):
    page = visit(technician)
    page.goto("/record/defect/")
    page.fill("[name=description]", "Oil")
    page.get_by_role("button", name="Save the entry").click()
    expect(page.locator(".error-summary")).to_be_visible()
    page.wait_for_load_state()
    page.fill("[name=description]", "Oil leak")
    page.reload()
    expect(page.locator("[name=description]")).to_have_value("Oil leak")

    page.goto("/record/failure/")
    page.fill("[name=description]", "Half typed")
    Session.objects.all().delete()
    page.goto("/record/")
    page.fill("[name=username]", make_user("technician", "Unit 1", name="colleague").username)
    page.fill("[name=password]", PASSWORD)
    page.press("[name=password]", "Enter")
    page.wait_for_url("/record/")
    page.evaluate("history.go(-2)")
    page.wait_for_url("/record/failure/")
    expect(page.locator("[name=description]")).to_have_value("")


def test_status_is_not_current_on_waking_or_without_the_users_own_entries(visit, technician):
    page = visit(technician)
    # Only the page's first moments may say so, not its regular question to the server.
    page.add_init_script("window.setInterval = () => 0")
    page.route("**/offline/send/", lambda route: route.fulfill(status=503))
    page.goto("/offline/")
    page.locator("details:has([data-outbox=defect]) summary").click()
    page.fill("#defect-aircraft", "0601")
    page.fill("#defect-description", "Oil leak")
    page.locator("[data-outbox=defect] [type=submit]").click()
    expect(page.locator("#outbox")).to_contain_text("error 503")
    with page.expect_response("**/offline/send/"):
        page.goto("/aircraft/")
    expect(page.locator("#stale")).to_contain_text("not counted in this status")

    page.unroute("**/offline/send/")
    page.reload()
    expect(page.locator("#stale")).to_contain_text("The records have changed.")

    page.reload()
    page.evaluate("{ const real = Date.now; Date.now = () => real() + 5 * 3_600_000; }")
    page.evaluate("void (window.fetch = () => new Promise(() => {}))")
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(page.locator("#stale")).to_contain_text("This page is old.")


def test_a_board_that_has_lost_its_server_is_not_green(visit):
    squadron()
    page = visit(make_user("technician", "Unit 1"))
    page.goto("/missions/")
    can_fly = page.locator("[data-mission=SAR] .tag-good")
    expect(can_fly).to_have_css("filter", "none")
    page.context.set_offline(True)
    expect(page.locator("#stale")).to_contain_text("No connection to the server. The status shown is from")
    expect(can_fly).to_have_css("filter", "grayscale(1)")
    page.context.set_offline(False)
    expect(page.locator("#stale")).to_have_count(0)

    page.goto("/aircraft/")
    tell(event("failure", "RADIO-TAC A", "2024-01-01"))
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(page.locator("#stale")).to_contain_text("The records have changed.")


@pytest.mark.parametrize("language", ["en", "pl"])
def test_the_offline_page_fits_a_phone_and_is_axe_clean(visit, technician, language):
    open_card(technician, device("SK-1 007"), template("maintenance"))
    page = visit(technician, language, width=390)
    page.goto("/offline/")
    page.context.set_offline(True)
    page.locator("details").evaluate_all("all => all.forEach(one => one.open = true)")
    page.locator("[name=result_1][value=done]").check()
    expect(page.locator("#outbox-button")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    faults = Axe().run(page, options={"resultTypes": ["violations"], "preload": 0}).response["violations"]
    assert [(fault["id"], fault["nodes"][0]["html"]) for fault in faults] == []
