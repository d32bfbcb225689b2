"""axe, on one page of every kind."""

import pytest
from axe_playwright_python.sync_playwright import Axe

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

# Preloading would copy the style sheets inline, which the security policy forbids.
OPTIONS = {"resultTypes": ["violations"], "preload": 0}
FIXED = """
    / /search/?q=SK /devices/ /store/ /store/turnaround/ /account/ /account/second-step/ /nothing/
    /record/ /record/flights/ /record/swap/ /quality/ /audit/changes/ /due/ /due/intervals/ /bulletins/by-unit/
    /work-cards/templates/ /work-cards/packages/
    /imports/ /exchange/ /jobs/ /readiness/?device_type=SK-1 /missions/ /missions/capability/
    /missions/targets/ /failures/?device_type=SK-1 /failures/life/?device_type=SK-1 /forecast/?device_type=SK-1
    /forecast/spares/?device_type=SK-1 /studies/ /admin/planning/bulletin/add/
"""


def serious_faults(page):
    found = Axe().run(page, options=OPTIONS).response["violations"]
    return [
        f"{page.url}: {fault['id']}, {len(fault['nodes'])} like {fault['nodes'][0]['html'][:200]}"
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


def addresses(user):
    server = Device.objects.filter(type__name="SK-1", aircraft__isnull=False).earliest("pk")
    failure, card = (
        Event.objects.in_force().filter(kind="failure").earliest("pk"),
        WorkCard.objects.filter(state="open")[0],
    )
    records = [server, failure, card, attach(user, server, "protocol.txt", [b"Passed"])[0]]
    records += [model.objects.earliest("pk") for model in (Aircraft, Bulletin, Draft, Finding, Import, Parcel)]
    records += [WorkCard.objects.filter(state="signed")[0], server.aircraft.type.fitment.system]
    studies = [Study.objects.filter(kind=kind).first() for kind in kinds()]
    yield from FIXED.split()
    yield from (record.get_absolute_url() for record in [*records, *filter(None, studies)])
    yield f"{failure.get_absolute_url()}correct/"
    yield f"{card.get_absolute_url()}sign/"
    yield f"{Study.objects.filter(kind='structure')[0].get_absolute_url()}edit/"
    yield f"/imports/{Import.objects.latest('pk').pk}/columns/"
    yield f"/jobs/{Job.objects.earliest('pk').pk}/"


def test_no_page_has_a_serious_fault(visit):
    demo.load(3, lambda *_: None)
    refresh_derived()
    user = User.objects.get(username="administrator")
    user.set_password(PASSWORD)
    user.save()
    page, faults = visit(user, width=820), []

    for address in addresses(user):
        assert page.goto(address).status == (404 if address == "/nothing/" else 200), address
        faults += serious_faults(page)

    page.goto("/record/failure/")
    page.get_by_role("button", name="Save the entry").click()
    page.wait_for_selector("[aria-invalid]")
    faults += serious_faults(page)
    page.context.clear_cookies()
    page.goto("/sign-in/")
    faults += serious_faults(page)
    assert not faults, "\n".join(faults)
