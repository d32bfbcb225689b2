import secrets
from collections.abc import Callable
from datetime import UTC, datetime
from importlib import import_module
from itertools import groupby
from pkgutil import iter_modules

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from analytics.tallies.refresh import refresh
from records.accounts.models import Role, User
from records.catalogue.models import DeviceType, Unit
from records.journal.models import Head
from records.journal.write import record
from zsl.demo import examples
from zsl.demo.catalogue import DEPOT, EQUIPMENT, MODULES, UNITS
from zsl.demo.fleet import Fleet

Progress = Callable[[str, float], None]
FIRST_UNIT = next(iter(UNITS))
# username: (role, unit)
ACCOUNTS = {
    "administrator": (Role.ADMINISTRATOR, ""),
    "analyst": (Role.ANALYST, ""),
    "technician": (Role.TECHNICIAN, FIRST_UNIT),
    "depot": (Role.TECHNICIAN, DEPOT),
}


def load(years: int, progress: Progress) -> list[tuple[str, str, str]]:
    """Fill an empty site, and give each account a new password.

    Returns (username, password, who) for each. The records are written in the active language.
    """
    if not Head.read().simulated:
        with transaction.atomic():
            _fill(years, progress)
    refresh(progress=lambda share: progress("Computing readiness", share))
    return [(name, _new_password(name), ", ".join(filter(None, who))) for name, who in ACCOUNTS.items()]


def _fill(years: int, progress: Progress) -> None:
    for name, (description, part_number) in ({e.type: e[1:3] for e in EQUIPMENT.values()} | MODULES).items():
        DeviceType.objects.create(name=name, description=_(description), part_number=part_number)
    now = timezone.now().replace(second=0, microsecond=0)
    fleet = Fleet(datetime(now.year - years + 1, 1, 1, tzinfo=UTC), now)
    for year, events in groupby(fleet.events, lambda event: event["start"].year):
        record(User.operator(), events, source="demo", note=_("Simulated history, %(year)s") % {"year": year})
        progress("Recording the simulated fleet", (year - fleet.first_day.year + 1) / years)
    for name, (role, unit) in ACCOUNTS.items():
        User.objects.create(username=name, role=role).units.set(Unit.objects.filter(name=unit))
    Head.objects.update(simulated=True)
    # Studies come last, so that none of them opens as already out of date.
    for module in sorted(iter_modules(examples.__path__), key=lambda module: module.name == "studies"):
        import_module(f"{examples.__name__}.{module.name}").add()
    progress("Adding examples", 1)


def _new_password(username: str) -> str:
    password = "-".join("".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(4)) for _ in range(3))
    for user in User.objects.filter(username=username):
        user.set_password(password)
        user.save()
    return password
