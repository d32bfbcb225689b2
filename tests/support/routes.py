"""Who may use each route. tests/zsl/test_access.py walks this table, and fails for a route that is not in it.

A row is a rule, a method, an address and what is sent. `{name}` is the id of a record from tests/support/marked.py.
"""

from typing import NamedTuple

from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile

from analytics.calculators import methods
from analytics.studies.kinds import kinds
from records.entry.menu import FORMS
from tests.support.marked import RECEIPT, SERVER, SPARE, STRUCTURE, TAIL
from tests.support.story import PASSWORD, event

# yes      it is shown; or, for a write, the database changes
# same     it is answered, and the database stays as it was
# sign-in  a redirect to the sign-in page, or 401 from the API
# no       403 or 404, the same as for an id that does not exist
# 403      the record may be read, but not changed
# unsaved  what was sent names another unit's item, and is turned down
RULES = """
rule         anonymous  outsider  limited  holder   analyst  depot    administrator
public       yes        yes       yes      yes      yes      yes      yes
everyone     sign-in    yes       yes      yes      yes      yes      yes
harmless     same       same      same     same     same     same     same
unstored     sign-in    same      same     same     same     same     same
gone         sign-in    sign-in   sign-in  sign-in  sign-in  sign-in  sign-in
held         sign-in    no        no       yes      yes      yes      yes
held-work    sign-in    no        no       yes      403      yes      yes
held-depot   sign-in    no        no       403      403      yes      yes
names-held   sign-in    unsaved   no       yes      no       yes      yes
recorders    sign-in    yes       no       yes      no       yes      yes
to-settle    sign-in    yes       no       unsaved  no       unsaved  unsaved
author       sign-in    no        no       yes      no       yes      yes
owner        sign-in    no        no       yes      no       no       yes
owner-only   sign-in    no        no       yes      no       no       no
depot        sign-in    no        no       no       no       yes      yes
settlers     sign-in    no        no       403      no       yes      yes
analysts     sign-in    no        yes      no       yes      no       yes
fleet-study  sign-in    no        no       no       yes      no       yes
names-study  sign-in    unsaved   unsaved  unsaved  yes      unsaved  yes
admin        sign-in    no        no       no       no       no       yes
admin-idle   sign-in    no        no       no       no       no       same
"""
FOR_ALL = [slug for slug in FORMS if slug != "extension"]
_HEAD, *_LINES = (line.split() for line in RULES.strip().splitlines())
OUTCOMES = {rule: dict(zip(_HEAD[1:], outcomes, strict=True)) for rule, *outcomes in _LINES}


class File(NamedTuple):
    name: str
    text: str


class Row(NamedTuple):
    rule: str
    method: str
    address: str
    body: object = None

    @property
    def is_api(self):
        return self.address.startswith("/api/v1/")

    def filled(self, ids):
        """The address and the body, with these ids."""

        def fill(value):
            if isinstance(value, File):
                return SimpleUploadedFile(value.name, value.text.encode())
            if isinstance(value, dict):
                return {name: fill(inner) for name, inner in value.items()}
            return value.format_map(ids) if isinstance(value, str) and value != "{}" else value

        return self.address.format_map(ids), fill(self.body)


def get(rule, *addresses):
    return [Row(rule, "GET", address) for line in addresses for address in line.split()]


def under(address, parts, query=""):
    """An address and those below it."""
    return [address + query, *(f"{address}{part}/{query}" for part in parts.split())]


def post(rule, address, **body):
    return [Row(rule, "POST", address, body)]


def send(rule, method, address, body=None):
    return [Row(rule, method, address, body)]


SK, NEW = "device_type=SK-1", "another long phrase"
WHY = {"reason": "Entered by mistake"}
FAULT = event("failure", SERVER, "2024-01-10")
SCAN, SHEET = File("scan.txt", "A protocol"), File("receipts.csv", RECEIPT.format("900"))
WORK = {"version": 2, "started_at": "2024-01-10 08:00", "findings": "Worn"}
STUDY = {"kind": "structure", "name": "A study", "inputs": STRUCTURE}

PAGES = [
    *get("public", "/sign-in/ /healthz /readyz /admin/login/ /language/ /sign-in/code/"),
    *post("harmless", "/language/", language="pl"),
    *get("gone", "/set-up/"),
    *get("everyone", "/account/ /account/password/ /account/second-step/ /api/docs/ /help/ /help/on/ /help/README.md"),
    *post("everyone", "/account/", label="A script"),
    *post("everyone", "/account/password/", old_password=PASSWORD, new_password1=NEW, new_password2=NEW),
    *post("owner-only", "/account/tokens/{token}/revoke/"),
    *post("unstored", "/sign-out/"),
    # Log cards and lists
    *get("everyone", "/ /search/?q=hush /devices/ /aircraft/ /events/ /store/ /store/queue/ /store/turnaround/"),
    *get("everyone", "/defects/ /defects/?state=all /defects/returning/ /defects/systems/"),
    *get("held", "/devices/{device}/ /devices/{device}/label/ /aircraft/{aircraft}/ /events/{event}/"),
    # Recording
    *get("recorders", "/record/ /record/suggest/?q=hush /quality/drafts/"),
    *get("recorders", *(f"/record/{slug}/?device=SK-1+HUSHSERVER&item={TAIL}&work={{event}}" for slug in FOR_ALL)),
    *get("admin", f"/record/extension/?item={TAIL}"),
    *get("recorders", f"/record/install/?host={TAIL} /record/swap/?aboard={TAIL} /record/swap/?device=SK-1+200"),
    *post("names-held", "/record/failure/", device=SERVER, start="2024-01-10"),
    *post("names-held", "/record/swap/", device=SERVER, other=SPARE, code="scheduled", start="2024-01-10"),
    *post("names-held", "/record/send/", device=SERVER, unit="Depot", code="scheduled", start="2024-01-10"),
    *post("names-held", "/record/transfer/", item=TAIL, unit="Unit 2", start="2024-01-10"),
    *get("author", "/events/{event}/correct/ /events/{event}/void/ /quality/drafts/{draft}/"),
    *post("author", "/events/{event}/correct/", device=SERVER, start="2023-04-30", step="confirm", **WHY),
    *post("author", "/events/{event}/void/", step="confirm", **WHY),
    *post("author", "/quality/drafts/{draft}/", step="reject", **WHY),
    *get("everyone", "/quality/ /quality/?checked=yes"),
    *get("held", "/quality/{finding}/"),
    *post("held-depot", "/quality/{finding}/", note="Right as it is"),
    *post("held-depot", "/quality/{checked}/", step="reopen"),
    *get("admin", "/audit/ /audit/{submission}/ /audit/amendments/ /audit/changes/"),
    # Away from the network
    *get("public", "/service-worker.js /manifest.webmanifest /offline/contact/?as_of=0"),
    *get("everyone", "/offline/"),
    *post("recorders", "/offline/send/", key="k", typed_at="0", form="defect"),
    # Documents
    *get("author", "/devices/{device}/attach/ /aircraft/{aircraft}/attach/ /events/{event}/attach/"),
    *post("author", "/devices/{device}/attach/", file=SCAN),
    *post("author", "/aircraft/{aircraft}/attach/", file=SCAN),
    *post("author", "/events/{event}/attach/", file=SCAN),
    *get("held", "/documents/{document}/ /documents/{document}/file/"),
    *post("held-work", "/documents/{document}/", **WHY),
    # Planning
    *get("everyone", "/due/ /due/intervals/ /work-cards/ /work-cards/templates/"),
    *get("everyone", "/bulletins/ /bulletins/by-unit/ /bulletins/by-device/ /bulletins/{bulletin}/"),
    *get("admin", "/bulletins/{bulletin}/devices/{device}/ /bulletins/{bulletin}/aircraft/{aircraft}/"),
    *post("admin", "/bulletins/{bulletin}/devices/{device}/", **WHY),
    *get("recorders", "/work-cards/new/"),
    *get("author", "/work-cards/new/{device}/ /work-cards/new/aircraft/{aircraft}/"),
    *post("author", "/work-cards/new/aircraft/{aircraft}/", source="interval-{inspection}"),
    *get("held", "/work-cards/{aircraft_card}/ /work-cards/{aircraft_card}/pdf/"),
    *post("author", "/work-cards/new/{device}/", source="interval-{interval}"),
    *get("held", "/work-cards/{card}/ /work-cards/{awaiting}/ /work-cards/{card}/pdf/"),
    *get("held-work", "/work-cards/{card}/sign/ /work-cards/{card}/cancel/ /work-cards/{awaiting}/send-back/"),
    *post("held-work", "/work-cards/{card}/", **WORK),
    *post("held-work", "/work-cards/{card}/sign/", version=2, password=PASSWORD),
    *post("held-work", "/work-cards/{card}/cancel/", **WHY),
    *post("held-work", "/work-cards/{awaiting}/send-back/", **WHY),
    *get("everyone", "/work-cards/packages/"),
    *get("author", "/work-cards/packages/new/{aircraft}/"),
    *post("author", "/work-cards/packages/new/{aircraft}/", hours=50),
    *get("held", "/work-cards/packages/{package}/ /work-cards/packages/{package}/pdf/"),
    # Imports, exchange and jobs
    *get("recorders", "/imports/ /imports/mappings/ /imports/templates/pl/events.csv"),
    *get("admin", "/imports/starter/pl.xlsx"),
    *post("recorders", "/imports/", file=SHEET),
    *post("recorders", "/imports/mappings/", name="Mine", file=File("mine.json", "{}")),
    *get("owner", "/imports/mappings/{mapping}/ /imports/{imported}/ /jobs/{job}/progress/"),
    *get("owner", *under("/imports/{ready}/", "columns values mapping problems file")),
    *post("owner", "/imports/mappings/{mapping}/delete/"),
    *post("owner", "/imports/{ready}/mapping/", mapping="{}"),
    *post("owner", "/imports/{ready}/step/", action="confirm"),
    *post("owner", "/imports/{imported}/step/", action="void", **WHY),
    *get("depot", "/exchange/hand-over/{device}/ /exchange/{parcel}/ /exchange/{parcel}/download/"),
    *post("depot", "/exchange/hand-over/{device}/", site="Here"),
    *get("depot", "/exchange/hand-over/aircraft/{aircraft}/"),
    *post("depot", "/exchange/hand-over/aircraft/{aircraft}/", site="Here"),
    *get("admin", "/exchange/ /jobs/ /jobs/{job}/"),
    *post("admin", "/exchange/", action="send", site="Here", after=0),
    *post("admin-idle", "/exchange/{parcel}/retry/"),
    *get("admin", "/jobs/clock/"),
    *post("admin-idle", "/jobs/clock/"),
    *post("admin", "/jobs/start/", name="rebuild"),
    *post("admin", "/jobs/{job}/"),
    # Reports
    *get("everyone", "/readiness/?by=serial /readiness/devices/?figure=flight_hours"),
    *get("held", "/readiness/devices/{device}/?figure=failures"),
    *get("everyone", "/missions/ /missions/capability/?by=aircraft /missions/capability/outages/ /missions/targets/"),
    *get("everyone", *under("/failures/", "life trend checks alerts bulletins records", f"?{SK}")),
    *get("everyone", *under("/forecast/", "risk spares report", f"?{SK}")),
    *get("everyone", "/missions/forecast/?horizon=1"),
    *get("everyone", "/missions/systems/ /missions/systems/{system}/"),
    *get("admin", "/missions/systems/new/ /missions/systems/{system}/edit/"),
    *get("admin", "/missions/systems/{system}/positions/new/ /missions/systems/{system}/missions/{mission}/"),
    *post("admin", "/missions/systems/shipped/", aircraft_type="{bare}"),
    *post("admin", "/missions/systems/new/", name="Radar"),
    *post("admin", "/missions/systems/{system}/edit/", name="Renamed"),
    *post("admin", "/missions/systems/{system}/positions/new/", name="antenna"),
    *post("admin", "/missions/systems/{system}/missions/{mission}/", delete="yes"),
    # Studies
    *get("analysts", "/studies/ /forecast/scenarios/", *(f"/studies/new/{kind}/" for kind in kinds())),
    *get("fleet-study", "/studies/{study}/ /studies/{study}/edit/ /studies/{study}/copy/ /studies/{study}/delete/"),
    *post("fleet-study", "/studies/{study}/recompute/"),
    *post("fleet-study", "/studies/{study}/delete/", version=1),
]  # fmt: skip

REPORTS = [
    "readiness/?by=serial",
    "status/",
    "missions/?by=aircraft",
    "mission-forecast/?horizon=1",
    "mission-targets/?targets=0.9;0.9;0.9;0.9",
    *(f"{name}/?{SK}" for name in ("failures", "failure-life", "failure-trend", "model-checks", "failure-alerts")),
    *(f"{name}/?{SK}" for name in ("bulletin-effects", "forecast", "failure-risk", "spares-needed", "reliability")),
]
PLANS = {
    "intervals": ("interval", {"device_type": "SK-1", "name": "Check", "code": "C", "months": 6}),
    "bulletins": ("bulletin", {"number": "B/2", "title": "New seal", "kind": "design"}),
    "bulletin-revisions": ("revision", {"bulletin": "{bulletin}", "code": "B", "issued_on": "2023-01-01"}),
    "bulletin-ranges": ("range", {"bulletin": "{bulletin}", "device_type": "SK-1", "serial_from": "1"}),
    "card-templates": ("template", {"name": "Wash", "kind": "service", "steps": "Rinse"}),
    "units": ("unit", {"name": "Unit 3"}),
    "aircraft-types": ("bare", {"name": "Mi-8"}),
    "device-types": ("spare_type", {"name": "SK-2"}),
    "counters": ("counter", {"name": "starts"}),
    "weighted-counters": ("weighted", {"device_type": "APU", "counter": "lifts", "weights": {"hours": 2}}),
}

# Under /api/v1/.
API = [
    *get("public", "schema/"),
    *get("everyone", "defects/?state=all defects/returning/ defects/systems/"),
    *get("everyone", "aircraft/ devices/ device-states/ events/ search/?q=hush store/spares/ store/turnaround/"),
    *get("everyone", "record/ drafts/ findings/ documents/ due/ work-cards/ jobs/ exchange/ mission-board/ systems/"),
    *get("everyone", "feed/journal/ feed/results/ bulletins/{bulletin}/compliance/ imports/", *REPORTS),
    *get("held", "aircraft/{aircraft}/ aircraft/{aircraft}/card/ events/{event}/ events/{event}/versions/"),
    *get("held", "aircraft/{aircraft}/pdf/"),
    *get("held", *under("devices/{device}/", "calendar card label pdf fit-spares")),
    *get("held", "aircraft/{aircraft}/owed/"),
    *get("held", "findings/{finding}/ documents/{document}/ documents/{document}/file/"),
    *get("held", "work-cards/{card}/ work-cards/{card}/pdf/"),
    *post("names-held", "events/", **FAULT),
    *post("held-work", "events/{event}/correct/", event=FAULT, **WHY),
    *post("held-work", "events/{event}/void/", **WHY),
    *post("names-held", "record/failure/", device=SERVER, start="2024-01-10"),
    *post("held-work", "devices/{twin}/merge/", into="{device}", **WHY),
    *post("held-work", "aircraft/{twin_aircraft}/merge/", into="{aircraft}", **WHY),
    *post("to-settle", "drafts/", events=[FAULT]),
    *get("author", "drafts/{draft}/"),
    *post("settlers", "drafts/{draft}/record/"),
    *post("author", "drafts/{draft}/reject/", **WHY),
    *post("depot", "findings/{finding}/check/", note="Right as it is"),
    *post("depot", "findings/{checked}/reopen/"),
    *get("admin", "audit/changes/ audit/submissions/ audit/amendments/"),
    *post("names-held", "documents/", file=SCAN, device="{device}"),
    *post("author", "documents/{document}/withdraw/", **WHY),
    *(
        row
        for name, (one, body) in PLANS.items()
        for row in (
            *get("everyone", f"{name}/ {name}/{{{one}}}/"),
            *send("admin", "POST", f"{name}/", body),
            *send("admin", "PATCH", f"{name}/{{{one}}}/", body),
        )
    ),
    *send("admin", "DELETE", "bulletin-ranges/{range}/"),
    *send("admin", "DELETE", "weighted-counters/{weighted}/"),
    *get("admin", "directory-groups/ directory-groups/{directory_group}/"),
    *send("admin", "POST", "directory-groups/", {"dn": "cn=chiefs,dc=example", "role": "administrator"}),
    *send("admin", "PATCH", "directory-groups/{directory_group}/", {"role": "administrator"}),
    *send("admin", "DELETE", "directory-groups/{directory_group}/"),
    *get("admin", "users/ users/{user}/"),
    *send("admin", "POST", "users/", {"username": "new", "role": "analyst"}),
    *send("admin", "PATCH", "users/{user}/", {"role": "administrator"}),
    *get("everyone", "bulletin-exemptions/"),
    *get("held", "bulletin-exemptions/{exemption}/"),
    *post("admin", "bulletin-exemptions/", bulletin="{bulletin}", device_type="SK-1", serial="200", **WHY),
    *send("admin", "DELETE", "bulletin-exemptions/{exemption}/"),
    *post("names-held", "work-cards/", device_type="SK-1", serial="HUSHSERVER", interval="{interval}"),
    *post("author", "work-cards/", aircraft=TAIL, interval="{inspection}"),
    *get("everyone", "work-cards/?subject=all work-packages/"),
    *post("author", "work-packages/", aircraft=TAIL, hours=50),
    *get("held", "work-packages/{package}/ work-packages/{package}/pdf/"),
    *send("author", "PATCH", "work-cards/{card}/", WORK),
    *post("author", "work-cards/{card}/sign/", version=2, password=PASSWORD),
    *post("author", "work-cards/{card}/cancel/", **WHY),
    *post("author", "work-cards/{awaiting}/send-back/", **WHY),
    *get("owner", "imports/{ready}/ jobs/{job}/"),
    *post("recorders", "imports/", file=SHEET),
    *post("owner", "imports/{unclear}/answer/", answer="day-first"),
    *post("owner", "imports/{ready}/confirm/"),
    *post("owner", "imports/{imported}/void/", **WHY),
    *get("depot", "exchange/{parcel}/ exchange/{parcel}/file/"),
    *post("depot", "exchange/hand-over/", device="{device}", site="Here"),
    *get("admin", "exchange/key/ trusted-sites/ trusted-sites/{trusted_site}/"),
    *send("admin", "POST", "trusted-sites/", {"name": "Unit 2", "key": "b" * 64}),
    *send("admin", "PATCH", "trusted-sites/{trusted_site}/", {"is_trusted": False}),
    *post("admin", "exchange/export/", site="Here"),
    *post("admin", "exchange/import/", file=File("other.zslx", "Read later, by a job")),
    *(row for method in methods() for row in post("unstored", f"calc/{method}/")),
    *get("analysts", "studies/ studies/kinds/"),
    *post("analysts", "studies/", **STUDY),
    *get("fleet-study", "studies/{study}/"),
    *get("names-study", "scenario/?study={scenario}"),
    *send("fleet-study", "PUT", "studies/{study}/", STUDY | {"version": 1}),
    *send("fleet-study", "PATCH", "studies/{study}/", {"name": "Renamed", "version": 1}),
    *send("fleet-study", "DELETE", "studies/{study}/"),
    *post("fleet-study", "studies/{study}/recompute/"),
]  # fmt: skip

# Pages that store something of the user's own when they are opened.
OWN_WRITES = {
    "/account/second-step/": "otp_totp_totpdevice",
    "/forecast/": "records_job",
    "/forecast/report/": "records_job",
}

ROWS = [*PAGES, *(row._replace(address=f"/api/v1/{row.address}") for row in API)]


def admin_addresses():
    """Django's admin has one rule for all its routes: administrators only."""
    yield from (
        "/admin/",
        "/admin/jsi18n/",
        "/admin/records/",
        "/admin/password_change/",
        "/admin/password_change/done/",
    )
    yield from ("/admin/autocomplete/", "/admin/r/1/1/", "/admin/logout/", "/admin/nothing/")
    for model in admin.site._registry:
        base, row = f"/admin/{model._meta.app_label}/{model._meta.model_name}/", model._default_manager.first()
        yield from (base, f"{base}add/")
        yield from (f"{base}{row.pk}/{part}" for part in ("", "change/", "history/", "delete/"))
        if hasattr(admin.site.get_model_admin(model), "history_form_view"):
            yield f"{base}{row.pk}/history/{row.history.first().pk}/"
        if hasattr(row, "password"):
            yield f"{base}{row.pk}/password/"
