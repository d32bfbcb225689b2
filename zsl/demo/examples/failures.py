"""One control panel with a fault that keeps coming back, so that there is an alert and a repeat offender."""

from datetime import UTC, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.failures.watching import refresh
from records.accounts.models import User
from records.journal.models import Stay
from records.journal.write import record
from zsl.demo.catalogue import EQUIPMENT

DAYS_AGO = range(80, 0, -11)
MINUTE = timedelta(minutes=1)


def add() -> None:
    panels = Stay.objects.filter(device__type__name=EQUIPMENT["panel"].type, end=None).exclude(aircraft=None)
    stay = panels.earliest("start", "device")
    panel = {"device_type": EQUIPMENT["panel"].type, "serial": getattr(stay.device, "serial", "")}
    aboard = {"aircraft": str(stay.aircraft), **panel}
    # Before dawn the simulated fleet neither flies nor moves devices.
    dawn = timezone.now().astimezone(UTC).replace(hour=4, minute=0, second=0, microsecond=0)
    events = []
    for at in (dawn - timedelta(days=days) for days in DAYS_AGO):
        if at > stay.start:
            events += [
                {"kind": "failure", "start": at, "code": "DISPLAY", "description": _("Display goes dark"), **aboard},
                {"kind": "remove", "start": at + 10 * MINUTE, "code": "failed", **aboard},
                {"kind": "release", "start": at + 40 * MINUTE, "description": _("Connector cleaned"), **panel},
                {"kind": "install", "start": at + 50 * MINUTE, "position": stay.position, **aboard},
            ]
    if events:
        record(User.operator(), events, source="demo", note=_("A simulated fault that keeps returning"))
    refresh()
