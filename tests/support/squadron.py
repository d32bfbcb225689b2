"""Two helicopters with the ZSŁ system, and a year of their life that can be added up by hand."""

from analytics.missions.refresh import refresh
from analytics.missions.reports import CAPABILITY
from analytics.missions.shipped import POSITIONS, apply_shipped
from records.accounts.models import User
from records.catalogue.models import AircraftType
from tests.support.story import event, tell


def squadron(units=(("A", "Unit 1"), ("B", "Unit 2")), start="2021-01-01"):
    """Each device's serial is its aircraft's tail number."""
    events = []
    for tail, unit in units:
        events.append(event("receive", tail, start, aircraft_type="Mi-17", unit=unit))
        for position, kind in POSITIONS.items():
            events.append(event("receive", f"{kind} {tail}", start, unit=unit))
            events.append(event("install", f"{kind} {tail}", start, into=tail, position=position))
    tell(*events)
    return apply_shipped(AircraftType.objects.all())


def eventful_year():
    """In 2021 each aircraft flies 100 hours, and every position but uhf has one failure."""
    tell(
        *(event("flight", "A", f"2021-02-0{day} 00:00", f"2021-02-0{day} 20:00") for day in range(1, 6)),
        event("usage", "B", "2021-02-01", "2021-02-28", hours=100),
        # Server alone for 6 hours, both for 4, the tactical radio alone for 10.
        event("failure", "SK-1 A", "2021-03-01 00:00", "2021-03-01 10:00"),
        event("failure", "RADIO-TAC A", "2021-03-01 06:00", "2021-03-01 20:00"),
        event("maintenance", "A", "2021-04-01 00:00", "2021-04-01 05:00"),
        event("failure", "PSŁ-1 A", "2021-05-01 00:00", "2021-05-01 03:00"),
        # Failed aboard for 14 hours, 8 of them waiting for parts. Then empty for 6.
        event("failure", "RADIO-VHF B", "2021-06-01 00:00"),
        event("awaiting_parts", "RADIO-VHF B", "2021-06-01 04:00", "2021-06-01 12:00"),
        event("remove", "RADIO-VHF B", "2021-06-01 14:00", code="failed"),
        event("receive", "RADIO-VHF spare", "2021-06-01 20:00", unit="Unit 2"),
        event("install", "RADIO-VHF spare", "2021-06-01 20:00", into="B", position="VHF"),
    )


def asked(report=CAPABILITY, user=None, *, refreshed=True, year=2021, **fields):
    if refreshed:
        refresh()
    form = report.form({"from": year, "to": year, **fields}, user=user or User.operator())
    assert form.is_valid(), form.errors
    return report.answer(form)
