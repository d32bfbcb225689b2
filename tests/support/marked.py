"""A small site with one of everything, where each record of Unit 1 carries a text that Unit 2 must never meet."""

import re
from typing import NamedTuple

import pytest
from django.utils import timezone

from analytics.missions.shipped import apply_shipped
from analytics.studies import saving
from analytics.studies.kinds import Example, kinds
from records.accounts.models import Grant, Token, User
from records.catalogue.models import (
    Aircraft,
    AircraftType,
    Counter,
    DeferralCategory,
    DeviceType,
    Unit,
    WeightedCounter,
)
from records.common.derived.tasks import refresh_derived
from records.common.jobs.models import Job
from records.common.jobs.running import run_job
from records.documents.attaching import attach
from records.drafts.proposals import Proposal, plain, submit_proposals
from records.drafts.settling import leave
from records.exchange import exchange_files
from records.exchange.models import TrustedSite
from records.importing import steps
from records.importing.mapping import Mapping
from records.importing.models import SavedMapping
from records.journal.models import Event
from records.journal.problems import JournalError
from records.journal.write import correct
from records.ldap.models import DirectoryGroup
from records.planning.bulletins.exemptions import mark_not_applicable
from records.planning.packages.gathering import gather
from records.planning.workcards.opening import open_card
from records.quality.findings import mark_checked
from records.quality.models import Finding
from tests.support import plans
from tests.support.story import device, event, make_user, tell

# Unit 1 alone has flown, for these hours, so they would show in any total that counted it.
HOURS = 613.7
MARKER = re.compile(r"hush[a-z]+|(?<![0-9.])613[.,]7(?![0-9])", re.IGNORECASE)
TAIL, SERVER, MODULE, SPARE = "HUSHTAIL", "SK-1 HUSHSERVER", "CP HUSHMODULE", "SK-1 HUSHSPARE"
STRUCTURE = {
    "hours": 3,
    "horizon": 100,
    "components": [{"name": "hushpart", "law": "recorded_rate", "device_type": "SK-1"}],
    "blocks": [{"name": "all", "parts": ["hushpart"]}],
}
RECEIPT = "kind,start,device_type,serial,unit\nreceive,2023-01-20,SK-1,{},Unit 1\n"


class Marked(NamedTuple):
    users: dict[str, User]
    ids: dict[str, int]


def plant():
    """The outsider and the limited analyst belong to Unit 2, and the holder to Unit 1."""
    other_unit()
    users = {
        "outsider": make_user("technician", "Unit 2"),
        "limited": make_user("analyst", "Unit 2"),
        "holder": make_user("technician", "Unit 1", name="hushholder"),
        "analyst": make_user("analyst"),
        "depot": make_user("technician", "Depot"),
        "administrator": make_user("administrator"),
    }
    holder = users["holder"]
    holders_history(holder)
    rows = _journal(holder) | _plans(holder) | _imports(holder) | _definitions()
    Grant.objects.create(user=holder, may_sign=True, may_defer=True, may_release=True, reference="hushlicence")
    rows["exemption"] = mark_not_applicable(users["administrator"], rows["bulletin"], rows["device"], "hushexemption")
    Token.issue(holder, "hushtoken")
    rows |= {"token": holder.tokens.get(), "user": holder}
    rows["parcel"] = exchange_files.start(exchange_files.hand_over(users["depot"], rows["device"], "hushsite"))
    refresh_derived(True)
    example = Example("", "hushstudy", "hushnotes", lambda: STRUCTURE)
    rows["study"] = saving.save_example(users["analyst"], kinds()["structure"], example)
    busier = example._replace(inputs=lambda: {"device_type": "SK-1", "horizon": 1, "flying_factor": 2})
    rows["scenario"] = saving.save_example(users["analyst"], kinds()["scenario"], busier)
    rows["finding"], rows["checked"] = Finding.objects.filter(doubt="overlapping_failures").order_by("key")[:2]
    mark_checked(users["depot"], rows["checked"], "hushverdict")
    for job in Job.objects.filter(state="waiting"):
        run_job(job.pk)
    rows["job"] = Job.objects.create(name="verify", owner=holder, state="failed", error="hushjob", language="en")
    return Marked(users, {name: row.pk for name, row in rows.items()})


def other_unit():
    tell(
        event("receive", "0602", "2022-01-01", aircraft_type="Mi-17", unit="Unit 2"),
        event("receive", "SK-1 200", "2022-01-01", unit="Unit 2"),
        event("install", "SK-1 200", "2022-01-01", into="0602", position="server"),
        event("failure", "SK-1 200", "2023-02-01", "2023-02-03", code="PSU"),
        event("receive", "SK-1 300", "2022-01-01", unit="Depot"),
        event("receive", "CP 100", "2022-01-01", unit="Unit 1"),
    )
    apply_shipped(AircraftType.objects.all())


def holders_history(holder):
    tell(
        event("receive", TAIL, "2022-01-01", aircraft_type="Mi-17", unit="Unit 1"),
        *(event("receive", name, "2022-01-01", unit="Unit 1") for name in (SERVER, MODULE, SPARE)),
        event("install", SERVER, "2022-01-01", into=TAIL, position="server"),
        event("install", MODULE, "2022-01-01", into=SERVER, position="hushposition"),
        event("usage", TAIL, "2023-01-01", "2023-03-31", hours=HOURS, reference="hushreference"),
        event("failure", SERVER, "2023-05-01", "2023-05-09", code="hushcode", description="hushfault"),
        event("failure", SERVER, "2023-05-03", "2023-05-11", code="hushcode"),
        event("failure", MODULE, "2023-06-01", "2023-06-09"),
        event("failure", MODULE, "2023-06-03"),
        event("software", SERVER, "2023-07-01", code="hushversion"),
        by=holder,
    )
    tell(event("repair", SPARE, "2023-08-01", "2023-08-09", unit="Depot", description="hushrepair"))


def _journal(holder):
    loaded = Event.objects.get(kind="software")
    correct(holder, loaded.pk, event("software", SERVER, "2023-07-02", code="hushversion"), "hushreason")
    proposals = [
        Proposal(plain(event("failure", "SK-1 200", timezone.now().replace(microsecond=0), description="hushline")))
    ]
    with pytest.raises(JournalError) as refusal:
        submit_proposals(holder, proposals, dry_run=True)
    tell(
        event("receive", "SK-1 HUSHTWIN", "2023-09-01", unit="Unit 1"),
        event("receive", "HUSHTWIN", "2023-09-01", aircraft_type="Mi-17", unit="Unit 1"),
    )
    return {
        "twin": device("SK-1 HUSHTWIN"),
        "twin_aircraft": Aircraft.objects.get(tail="HUSHTWIN"),
        "device": device(SERVER),
        "aircraft": Aircraft.objects.get(tail=TAIL),
        "event": Event.objects.get(description="hushfault"),
        "amendment": loaded.amendment,
        "submission": loaded.submission,
        "draft": leave(holder, proposals, refusal.value, "hushdraft"),
        "document": attach(holder, device(SERVER), "hushfile.txt", [b"hushcontent"], "hushtitle")[0],
    }


def _plans(holder):
    template, bulletin = plans.template("maintenance"), plans.bulletin()
    checked = plans.template("maintenance", name="A checked task", needs_second_signer=True)
    awaiting = plans.signed(holder, plans.filled(holder, SPARE, checked, findings="hushawaiting"))
    plans.aircraft_interval("Y3", months=6)
    package, _new = gather(holder, plans.item(TAIL), None, 0)
    return {
        "package": package,
        "template": template,
        "interval": plans.interval(months=12),
        "bulletin": bulletin,
        "revision": bulletin.revisions.get(),
        "range": bulletin.applicability.get(),
        "card": plans.filled(holder, SERVER, template, findings="hushfinding"),
        "awaiting": awaiting,
        "inspection": plans.aircraft_interval("Y1", months=12),
        "aircraft_card": plans.filled(holder, TAIL, plans.aircraft_interval("Y2", months=24), findings="hushairframe"),
        "blank": open_card(holder, device(MODULE), template)[0],
    }


def _imports(holder):
    def upload(text, **options):
        return steps.upload(holder, "hushimport.csv", [text.encode()], Mapping(), **options)

    return {
        "ready": upload(RECEIPT.format("HUSHREADY")),
        "imported": upload(RECEIPT.format("HUSHIMPORTED"), confirmed=True),
        "unclear": upload(RECEIPT.format("HUSHUNCLEAR").replace("2023-01-20", "02/03/2023")),
        "mapping": SavedMapping.objects.create(name="hushmapping", owner=holder, content="{}"),
    }


def _definitions():
    system = AircraftType.objects.get().fitment.system
    DeferralCategory.objects.first().save()
    cycles, unused = Counter.objects.create(name="cycles"), DeviceType.objects.create(name="APU")
    weighted = WeightedCounter.objects.create(device_type=unused, counter=cycles, weights={"flights": 1})
    bare = AircraftType.objects.create(name="W-3PL")
    return {
        "system": system,
        "mission": system.missions.first(),
        "bare": bare,
        "unit": Unit.objects.get(name="Unit 2"),
        "spare_type": unused,
        "counter": Counter.objects.create(name="lifts"),
        "weighted": weighted,
        "directory_group": DirectoryGroup.objects.create(dn="cn=analysts,dc=example", role="analyst"),
        "trusted_site": TrustedSite.objects.create(name="Unit 1", key="a" * 64),
    }
