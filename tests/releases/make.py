"""`python -m tests.releases.make` stores a small simulated site as this release does, in a folder named after it."""

import gzip
import json
import shutil
import sqlite3
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

from tests.support.processes import ROOT, Site
from tests.support.shared import FLEET

ASKED = ["--device-type", "SK-1", "--from", "2022", "--to", "2025"]
# What people entered, beside the journal. Nothing in these answers moves with the clock.
ROUTES = [
    "events",
    "documents",
    "intervals",
    "bulletins",
    "card-templates",
    "work-cards",
    "systems",
    "studies",
    "trusted-sites",
]
FILL = """
from datetime import UTC, datetime

from analytics.missions.shipped import apply_shipped
from analytics.studies.saving import save_example
from analytics.studies.study_kinds import KINDS
from records.accounts.models import Grant
from records.catalogue.models import Counter
from records.documents.attaching import attach
from records.exchange.models import TrustedSite
from records.journal.write import correct, record, void
from records.models import AircraftType, Device, Role, Unit, User
from records.planning.models import Bulletin, CardTemplate, Interval
from records.planning.workcards import editing, signing
from records.planning.workcards.opening import open_card

administrator = User.objects.create(username="administrator", role=Role.ADMINISTRATOR)
User.objects.create(username="technician", role=Role.TECHNICIAN).units.set([Unit.named("Unit 1")])
total = {"kind": "usage", "aircraft": "0601", "start": "2023-04-01", "end": "2023-04-30", "hours": 20, "flights": 15}
correct(administrator, record(administrator, [total]).event_ids[0], total | {"hours": 12.5}, "Pomyłka w sumie")
void(administrator, [10], "Lot się nie odbył")
server = Device.objects.get(serial="007")
attach(administrator, server, "protokół.txt", ["Symulowany protokół".encode()], "Protokół")
template = CardTemplate.objects.create(name="Obsługa dwuletnia", kind="service", steps="Oczyścić złącza")
Interval.objects.create(device_type=server.type, name="Obsługa", code="2Y", months=24, template=template)
Bulletin.objects.create(number="B/1/2023", title="Symulowany biuletyn", kind="design")
apply_shipped(AircraftType.objects.all())
card = open_card(administrator, server, template, at=datetime(2024, 3, 1, 8, tzinfo=UTC))[0]
card = editing.edit(administrator, card.pk, card.version, {"result_1": "done", "findings": "Bez uwag"}, ())
signing.sign_as(administrator, card.pk, card.version, at=datetime(2024, 3, 1, 12, tzinfo=UTC))
Counter.objects.get_or_create(name="landings")
helicopter, altimeter = {"aircraft": "0601"}, {"device_type": "RW-5", "serial": "1"}
record(administrator, [
    helicopter | {"kind": "flight", "start": "2024-05-06", "hours": 1.5, "counts": {"landings": 6}},
    helicopter | {"kind": "defect", "start": "2024-05-07", "reference": "1", "description": "Drgania"},
    helicopter | {"kind": "deferral", "start": "2024-05-07 12:00", "reference": "1", "code": "C"},
    helicopter | {"kind": "rectification", "start": "2024-05-10", "reference": "1"},
    altimeter | {"kind": "receive", "start": "2024-01-01", "unit": "Unit 1", "hours": 900},
    altimeter | {"kind": "manufacture", "start": "2015-01-01"},
    altimeter | {"kind": "overhaul", "start": "2020-01-01", "end": "2020-02-01", "hours": 600},
    altimeter | {"kind": "modification", "start": "2024-02-01", "code": "RW-5M"},
])
record(administrator, [altimeter | {"kind": "renumber", "start": "2024-03-01", "code": "001"}])
Interval.objects.create(
    aircraft_type=AircraftType.objects.first(), name="Przegląd", code="H100", hours=100, counts={"landings": 500}
)
Grant.objects.create(user=User.objects.get(username="technician"), may_sign=True, reference="Symulowane upoważnienie")
TrustedSite.objects.create(name="Unit 2", key="a" * 64)
for kind in KINDS:
    save_example(administrator, kind, kind.examples[0])
"""


def main():
    release = Path(__file__).with_name(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"])
    release.mkdir()
    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch) / "site") as site:
        site.run("import", FLEET / "small.csv")
        site.run("shell", "-c", FILL)
        report = {key: value for key, value in site.report(*ASKED).items() if key in ("years", "cumulative", "total")}
        (release / "report.json").write_text(json.dumps(_without_wording(report)), "utf-8")
        (release / "events.csv").write_text(site.run("export", "events").stdout, "utf-8")
        (release / "hash.txt").write_text(site.run("verify").stdout.split()[-1])
        site.run("backup", release / "site.backup")
        shutil.copytree(site.home / "files", release / "files")
        with closing(sqlite3.connect(site.home / "zsl.sqlite3")) as database:
            database.execute("VACUUM INTO ?", [f"{scratch}/copy"])
        (release / "zsl.sqlite3.gz").write_bytes(gzip.compress(Path(scratch, "copy").read_bytes(), mtime=0))
        site.serve()
        token = site.run("token", "administrator").stdout.strip()
        answers = {route: site.call(route, token)[1] for route in (f"/api/v1/{name}/" for name in ROUTES)}
        (release / "answers.json").write_text(json.dumps(_without_wording(answers), ensure_ascii=False), "utf-8")


def _without_wording(value):
    if isinstance(value, dict):
        return {key: _without_wording(inner) for key, inner in value.items() if key not in ("reasons", "url")}
    return [_without_wording(inner) for inner in value] if isinstance(value, list) else value


if __name__ == "__main__":
    main()
