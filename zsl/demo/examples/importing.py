"""A saved mapping, a log card that was imported with it, and an upload that waits for an answer."""

from datetime import timedelta

from django.utils import timezone

from records.accounts.models import User
from records.common.jobs.running import run_job
from records.importing import running, steps
from records.importing.mapping import Mapping
from records.importing.models import SavedMapping
from zsl.demo.catalogue import DEPOT

LOG_CARD = {
    "about": "Tabela rotacji z metryki. Typ i numer urządzenia stoją nad tabelą.",
    "date_order": "day-first",
    "events": [
        {
            "kind": {"value": "rotation"},
            "start": "Od",
            "end": "Do",
            "aircraft": "Miejsce",
            "device_type": {"above": "Typ urządzenia"},
            "serial": {"above": "Numer fabryczny"},
            "hours": "Nalot",
            "description": "Uwagi",
        }
    ],
    "receive": {"unit": {"value": DEPOT}},
}


def add() -> None:
    user, today, mapping = User.objects.get(username="administrator"), timezone.localdate(), Mapping.of(LOG_CARD)
    SavedMapping.objects.create(name="Metryka: rotacje", owner=user, content=running.as_text(mapping))
    card = [
        "Typ urządzenia:;RADIO-VHF",
        "Numer fabryczny:;SYM-0417",
        "",
        "Miejsce;Od;Do;Nalot;Uwagi",
        f"{DEPOT};{today - timedelta(days=40):%d.%m.%Y};;;Dane symulowane: urządzenie zapasowe",
    ]
    _upload(user, "metryka SYM-0417 (symulowana).csv", card, mapping, confirmed=True)
    flights = [
        "Rodzaj;Data;Nr boczny;Nalot;Pilot",
        f"lot;02.03.{today.year - 1};0601;1:20;załoga A",
        f"lot;04.03.{today.year - 1};0602;0:45;załoga B",
    ]
    _upload(user, "loty (symulowane).csv", flights, Mapping(), confirmed=False)


def _upload(user: User, name: str, lines: list[str], mapping: Mapping, *, confirmed: bool) -> None:
    item = steps.upload(user, name, ["\r\n".join(lines).encode("utf-8-sig")], mapping, confirmed=confirmed)
    run_job(item.job_id)
