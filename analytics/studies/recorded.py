"""Figures that studies take from the records, as far as the user may see them."""

from typing import Any

from analytics.failures.lives import read_lives
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.life import fit
from analytics.missions.refresh import refresh as measure_aircraft
from analytics.missions.reports import CAPABILITY
from analytics.readiness.form import ReadinessForm
from analytics.readiness.results import ReadinessLevels, ReadinessPeriod
from analytics.readiness.selection import Selection
from analytics.tallies.refresh import refresh, stale
from records.accounts.models import User
from records.catalogue.models import Device, DeviceType

NO_TIME = gettext_noop("Your records show no time for %(name)s.")
NO_FAILURES = gettext_noop("Your records show no failure of %(type)s in operation, so type a figure instead.")


def failure_rate(user: User, name: str, where: str) -> dict[str, Any]:
    """A device type's failure rate from the records, with the failures and hours that give it."""
    total = _total(user, name, where)
    if not total["failure_rate"]:
        raise Refusal(NO_FAILURES, where=where, type=name)
    return {"rate": total["failure_rate"], "failures": total["failures"], "hours": total["operating_hours"]}


def weibull(user: User, name: str, where: str) -> dict[str, Any]:
    """A Weibull model fitted to a device type's recorded lives."""
    lives = read_lives(user, {"device_type": _device_type(name, where)})
    if lives.sample is None or not lives.sample.failures:
        raise Refusal(NO_FAILURES, where=where, type=name)
    try:
        fitted = fit(lives.sample)
    except Refusal as refusal:
        raise Refusal(refusal.note.text, where=where, **refusal.note.values) from None
    found = {key: bounded.value for key, bounded in fitted.parameters.items()}
    return found | {"failures": fitted.failures, "hours": lives.operating_hours, "warnings": fitted.warnings}


def readiness(user: User, name: str, where: str) -> float:
    """A device type's observed readiness over all years."""
    share = _total(user, name, where)["readiness"]["observed"]
    if share is None:
        raise Refusal(NO_TIME, where=where, name=name)
    return share


def readiness_levels(user: User, name: str, where: str) -> ReadinessLevels:
    """A device type's shares of time ready at once, in initial readiness and not ready, over all years."""
    levels = _total(user, name, where)["levels"]
    if levels is None:
        raise Refusal(NO_TIME, where=where, name=name)
    return levels


def capable_share(user: User, system: str, mission: str, where: str) -> float:
    """The share of time in which an aircraft could have started the mission."""
    form = CAPABILITY.form({"system": system}, user=user)
    if not form.is_valid():
        raise Refusal(NO_TIME, where=where, name=system)
    measure_aircraft()
    shares = {one["name"]: one["capable_share"] for one in CAPABILITY.answer(form)["total"]["missions"]}
    if shares.get(mission) is None:
        raise Refusal(NO_TIME, where=where, name=mission)
    return shares[mission]


def _device_type(name: str, where: str) -> DeviceType:
    if found := DeviceType.named(name):
        return found
    raise Refusal(gettext_noop("“%(name)s” is not in the catalogue."), where=where, name=name)


def _total(user: User, name: str, where: str) -> ReadinessPeriod:
    devices = Device.objects.filter(type=_device_type(name, where))
    if outdated := list(stale(devices).values_list("id", flat=True)):
        refresh(outdated)
    form = ReadinessForm({"device_type": name}, user=user)
    form.full_clean()
    chosen = Selection(user, form.cleaned_data)
    return chosen.figures(chosen.rows)
