"""The airframes' own inspections, done in time over the whole history. None is a real requirement."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType
from records.journal.models import Event
from records.journal.write import record
from records.planning.models import Interval

DAY, HOUR = timedelta(days=1), timedelta(hours=1)
# An aircraft flies about 75 hours in this time. Every second inspection is the annual one.
BETWEEN = 130 * DAY


def add() -> None:
    for kind in AircraftType.objects.all():
        common = {"aircraft_type": kind, "kind": "maintenance"}
        Interval.objects.create(code="P-100", name=_("100-hour inspection"), hours=100, tolerance_hours=10, **common)
        annual = {"months": 12, "tolerance_days": 14, "includes": ["P-100"]}
        Interval.objects.create(code="P-12M", name=_("Annual inspection"), **annual, **common)
    began = Event.objects.filter(kind="receive").order_by("start").values_list("start", flat=True)[0]
    # Before the day's flying, which starts at six.
    today = timezone.now().astimezone(began.tzinfo).replace(hour=3, minute=0, second=0, microsecond=0)
    events = []
    for index, tail in enumerate(Aircraft.objects.values_list("tail", flat=True)):
        latest = today - (2 + index * 47 % BETWEEN.days) * DAY
        for turn in range((latest - began) // BETWEEN + 1):
            start = latest - turn * BETWEEN
            code = "P-100" if (turn + index) % 2 else "P-12M"
            events.append({"kind": "maintenance", "start": start, "end": start + HOUR, "aircraft": tail, "code": code})
    record(User.operator(), events, source="demo", note=_("Simulated inspections of the helicopters"))
