"""Spares that failed on the bench, so that on any day the depot has a device at each step of a repair."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.journal.kinds import Kind
from records.journal.write import record
from records.status.fitness import fitness_of
from zsl.demo.catalogue import DEPOT, EQUIPMENT

DAY = timedelta(days=1)
# equipment: (days since it failed, the work that is open on it)
QUEUE = {
    "tactical": (6, Kind.AWAITING_PARTS),
    "screen": (4, Kind.REPAIR),
    "vhf": (2, Kind.DIAGNOSIS),
    "panel": (1, None),
}


def add() -> None:
    now, events = timezone.now().replace(second=0, microsecond=0), []
    for name, (days, work) in QUEUE.items():
        equipment, failed_at = EQUIPMENT[name], now - days * DAY
        spares = Device.objects.loose().filter(type__name=equipment.type, unit__name=DEPOT)
        idle = spares.exclude(stays__start__gte=failed_at).order_by("serial")
        spare = next((device for device in idle if fitness_of(device).fit), None)
        if spare is None:
            continue
        key = {"device_type": equipment.type, "serial": spare.serial}
        code, (_weight, reported) = next(iter(equipment.faults.items()))
        events.append({"kind": Kind.FAILURE, "start": failed_at, "code": code, "description": _(reported), **key})
        if work:
            events.append({"kind": work, "start": failed_at + DAY, "unit": DEPOT, **key})
    if events:
        record(User.objects.get(username="depot"), events, source="demo")
