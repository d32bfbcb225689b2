"""A saved mapping, a log card that was imported with it, and an upload that waits for an answer."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.accounts.models import User
from records.common.jobs.running import run_job
from records.importing import running, steps
from records.importing.mapping import Mapping
from records.importing.models import SavedMapping
from records.journal.kinds import Kind
from zsl.demo.catalogue import DEPOT


def add() -> None:
    user, today, mapping = User.objects.get(username="administrator"), timezone.localdate(), _log_card_mapping()
    SavedMapping.objects.create(name=_("Log card: rotations"), owner=user, content=running.as_text(mapping))
    card = [
        _("Device type") + ":;RADIO-VHF",
        _("Serial number") + ":;SYM-0417",
        "",
        ";".join([_("Place"), pgettext("time", "From"), pgettext("time", "To"), _("Hours"), _("Details")]),
        f"{DEPOT};{today - timedelta(days=40):%d.%m.%Y};;;" + _("A simulated spare"),
    ]
    _upload(user, _("log card SYM-0417 (simulated).csv"), card, mapping, confirmed=True)
    flights = [
        _("Kind;Date;Tail number;Hours;Pilot"),
        f"{Kind.FLIGHT.label};02.03.{today.year - 1};0601;1:20;A",
        f"{Kind.FLIGHT.label};04.03.{today.year - 1};0602;0:45;B",
    ]
    _upload(user, _("flights (simulated).csv"), flights, Mapping(), confirmed=False)


def _log_card_mapping() -> Mapping:
    rotation = {
        "kind": {"value": "rotation"},
        "start": pgettext("time", "From"),
        "end": pgettext("time", "To"),
        "aircraft": _("Place"),
        "device_type": {"above": _("Device type")},
        "serial": {"above": _("Serial number")},
        "hours": _("Hours"),
        "description": _("Details"),
    }
    about = _("A log card's table of rotations. The type and serial stand above it.")
    receive = {"unit": {"value": DEPOT}}
    return Mapping.of({"about": about, "date_order": "day-first", "events": [rotation], "receive": receive})


def _upload(user: User, name: str, lines: list[str], mapping: Mapping, *, confirmed: bool) -> None:
    item = steps.upload(user, name, ["\r\n".join(lines).encode("utf-8-sig")], mapping, confirmed=confirmed)
    run_job(item.job_id)
