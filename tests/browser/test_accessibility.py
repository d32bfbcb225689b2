"""axe, and no sideways scrolling, on one page of every kind at the widths of a phone, a tablet and a laptop.

The hangar's daily pages are loaded once in each language, and resized to every width. Each other page is read
in one language at one width, by turns. `ZSL_TEST_THOROUGH=1` reads all of them in every way, with every rule.
"""

import os
from itertools import cycle, product
from urllib.parse import urljoin

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.conf import settings

from analytics.studies.kinds import kinds
from analytics.studies.models import Study
from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.derived.tasks import refresh_derived
from records.common.jobs.models import Job
from records.documents.attaching import attach
from records.drafts.models import Draft
from records.exchange.models import Parcel
from records.importing.models import Import
from records.journal.models import Event
from records.planning.models import Bulletin, WorkCard
from records.quality.models import Finding
from tests.support.story import PASSWORD
from zsl import demo

pytestmark = pytest.mark.browser

THOROUGH = bool(os.environ.get("ZSL_TEST_THOROUGH"))
LANGUAGES = ("pl", "en")
WIDTHS = PHONE, TABLET, LAPTOP = 390, 768, 1280
# The rules whose outcome a change of width can alter.
BY_LAYOUT = ["scrollable-region-focusable", "link-in-text-block", "button-name", "link-name", "label"]
DAILY = "/ /record/flights/ /record/swap/ /due/"
OTHERS = """
    /record/ /defects/ /help/guides/technician.md
    /search/?q=SK /devices/ /store/ /store/queue/ /store/turnaround/ /account/ /account/second-step/ /nothing/
    /quality/ /audit/changes/ /due/intervals/ /bulletins/by-unit/ /work-cards/templates/ /work-cards/packages/
    /imports/ /exchange/ /jobs/ /readiness/?device_type=SK-1 /missions/ /missions/capability/
    /missions/targets/ /failures/?device_type=SK-1 /failures/life/?device_type=SK-1 /forecast/?device_type=SK-1
    /forecast/spares/?device_type=SK-1 /studies/ /admin/planning/bulletin/add/
"""
# A study's diagram or grid, or a table of the manual, may be wider than a phone, inside a box of its own.
MAY_SCROLL_INSIDE = ("/studies/", "/help/")
SIDEWAYS = """inside => [document.documentElement, ...(inside ? document.querySelectorAll("main div") : [])]
    .filter(box => box.scrollWidth > box.clientWidth + 1)
    .filter(box => box === document.documentElement || getComputedStyle(box).overflowX === "auto")
    .map(box => `scrolls sideways by ${box.scrollWidth - box.clientWidth} px: ${box.ariaLabel ?? box.tagName}`)
"""
# axe's time goes by the number of elements, and a row with the same markup as an earlier one tells it nothing new.
# Preloading would copy the style sheets inline, which the security policy forbids.
AXE = """async ({rules, whole}) => {
    const markup = (part) => [part, ...part.querySelectorAll("*")]
        .map(one => one.tagName + one.getAttribute("class") + !one.textContent.trim()).join();
    const repeats = [];
    for (const list of whole ? [] : document.querySelectorAll("tbody, ul, ol, select, .state-calendar tr")) {
        const seen = new Set();
        for (const part of [...list.children]) {
            const key = markup(part);
            if (seen.has(key) && !part.querySelector("[id]")) {
                repeats.unshift([list, part, part.nextSibling]);
                part.remove();
            }
            seen.add(key);
        }
    }
    const {violations} = await axe.run({resultTypes: ["violations"], preload: false, ...(rules && {runOnly: rules})});
    for (const [list, part, next] of repeats) list.insertBefore(part, next);
    return violations.map(({id, nodes}) => `${id}, ${nodes.length} like ${nodes[0].html.slice(0, 200)}`);
}"""


def faults_of(page, widths=WIDTHS):
    """What is wrong with the page as it stands, at each width. At the widest, axe applies all its rules."""
    page.evaluate(AXE_SCRIPT)
    found, language = [], page.evaluate("document.documentElement.lang")
    # Starting from the present width saves laying the page out once more.
    for width in sorted(widths, reverse=page.viewport_size["width"] > TABLET):
        page.set_viewport_size({"width": width, "height": 900})
        faults = page.evaluate(SIDEWAYS, width == PHONE and not any(part in page.url for part in MAY_SCROLL_INSIDE))
        rules = None if THOROUGH or width == max(widths) else BY_LAYOUT
        faults += page.evaluate(AXE, {"rules": rules, "whole": THOROUGH})
        found += [f"{page.url} {language} {width}: {fault}" for fault in faults]
    return found


def read(page, address, language, widths=WIDTHS):
    page.context.add_cookies(
        [{"name": settings.LANGUAGE_COOKIE_NAME, "value": language, "url": urljoin(page.url, "/")}]
    )
    # Or axe would measure a colour halfway through its transition.
    page.emulate_media(reduced_motion="reduce")
    assert page.goto(address).status == (404 if address == "/nothing/" else 200), address
    assert page.evaluate("document.documentElement.lang") == language
    return faults_of(page, widths)


def read_in_every_way(page, address):
    return [fault for language in LANGUAGES for fault in read(page, address, language)]


def daily_pages(technician):
    aircraft = Aircraft.objects.for_user(technician).get(tail="0603")
    server = Device.objects.filter(type__name="SK-1", aircraft=aircraft).get()
    card = WorkCard.objects.for_user(technician).filter(state="open")[0]
    return [*DAILY.split(), *(record.get_absolute_url() for record in (aircraft, server, card))]


def other_pages(user):
    server = Device.objects.filter(type__name="SK-1", aircraft__isnull=False).earliest("pk")
    failure = Event.objects.in_force().filter(kind="failure").earliest("pk")
    records = [failure, attach(user, server, "protocol.txt", [b"Passed"])[0]]
    records += [model.objects.earliest("pk") for model in (Bulletin, Draft, Finding, Import, Parcel)]
    records += [WorkCard.objects.filter(state="signed")[0], server.aircraft.type.fitment.system]
    studies = [Study.objects.filter(kind=kind).first() for kind in kinds()]
    yield from OTHERS.split()
    yield from (record.get_absolute_url() for record in [*records, *filter(None, studies)])
    yield f"{failure.get_absolute_url()}correct/"
    yield f"{WorkCard.objects.filter(state='open')[0].get_absolute_url()}sign/"
    yield f"{Study.objects.filter(kind='structure')[0].get_absolute_url()}edit/"
    yield f"/imports/{Import.objects.latest('pk').pk}/columns/"
    yield f"/jobs/{Job.objects.earliest('pk').pk}/"


def on_a_phone(page, address, selector):
    """Where the first such element stands."""
    page.set_viewport_size({"width": PHONE, "height": 900})
    page.goto(address)
    return page.locator(selector).first.bounding_box()


def test_every_page_is_accessible_and_fits_each_width(visit):
    demo.load(3, lambda *_: None)
    refresh_derived()
    users = {user.username: user for user in User.objects.all()}
    for user in users.values():
        user.set_password(PASSWORD)
        user.save()
    faults, turns = [], cycle(product(WIDTHS, LANGUAGES))

    page = visit(users["technician"])
    for address in daily_pages(users["technician"]):
        faults += read_in_every_way(page, address)
    grounded = Aircraft.objects.get(tail="0603").get_absolute_url()
    assert on_a_phone(page, "/", "#grounded .reasons")["y"] < 600
    assert on_a_phone(page, grounded, "#status .reasons")["y"] < 400
    assert on_a_phone(page, "/record/flights/", "[name=takeoff-1]")["width"] > 80
    page.fill("[name=takeoff-1]", "never")
    page.get_by_role("button", name="Save the entry").click()
    page.wait_for_selector("[aria-invalid]")
    faults += faults_of(page)

    faults += read_in_every_way(visit(users["depot"]), "/")

    for name, addresses in ("analyst", ["/"]), ("administrator", ["/", *other_pages(users["administrator"])]):
        page = visit(users[name])
        # Those of one width come together, because a resize costs as much as a page.
        for (width, language), address in sorted(zip(turns, addresses, strict=False)):
            faults += read_in_every_way(page, address) if THOROUGH else read(page, address, language, [width])
    page.context.clear_cookies()
    faults += read(page, "/sign-in/", "pl", [PHONE])
    assert not faults, "\n".join(faults)
