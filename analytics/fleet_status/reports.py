"""The status report: which aircraft may fly, why the others may not, and how long each has left."""

from collections.abc import Iterator
from datetime import date

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from analytics.fleet_status import tables
from analytics.fleet_status.form import StatusForm
from analytics.fleet_status.results import AircraftStatusRow, StatusCause, StatusLimit, StatusReport
from analytics.reports.base import Report
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.catalogue.models import Device
from records.journal import times
from records.journal.counts import HOURS
from records.journal.models import Head
from records.status.aircraft import AircraftStatus, statuses
from records.status.limits import Limit
from records.status.moment import Moment
from records.status.reasons import Reason


def build(user: User, asked: Asked) -> StatusReport:
    """The status of the aircraft that were asked for. `unit` means the one that held each at that moment."""
    moment, aircraft = Moment(asked["until"]), asked["aircraft"]
    if asked["aircraft_type"]:
        aircraft = aircraft.filter(type=asked["aircraft_type"])
    found = [one for one in statuses(aircraft, moment.until) if asked["unit"] in (None, one.unit)]
    return {
        "at": times.local(moment.until - 1).isoformat(),
        "time_zone": settings.TIME_ZONE,
        "simulated": Head.read().simulated,
        "unit": asked["unit"] and asked["unit"].name,
        "aircraft_type": asked["aircraft_type"] and asked["aircraft_type"].name,
        "aircraft": [_row(one, moment.day) for one in found],
    }


def _row(one: AircraftStatus, day: date) -> AircraftStatusRow:
    by_hours, by_calendar = one.first_by(HOURS), one.first_by_calendar
    return {
        "id": one.aircraft.pk,
        "aircraft": one.aircraft.tail,
        "aircraft_type": str(one.aircraft.type),
        "unit": one.unit.name,
        "status": one.status.value,
        "causes": [_cause(reason) for reason in one.reasons],
        "hours_left": one.hours_left,
        "flights_left": one.flights_left,
        "counts_left": dict(_counts_left(one)),
        "last_day": one.last_day.isoformat() if one.last_day else None,
        "days_left": (one.last_day - day).days if one.last_day else None,
        "hours_limit": _limit(by_hours) if by_hours else None,
        "calendar_limit": _limit(by_calendar) if by_calendar else None,
        "limits_in_doubt": [_limit(limit) for limit in one.in_doubt],
        "barred_missions": one.barred_missions,
    }


def _counts_left(one: AircraftStatus) -> Iterator[tuple[str, float]]:
    for counter in one.counters:
        if (left := one.left(counter)) is not None:
            yield counter, left


def _cause(reason: Reason) -> StatusCause:
    device = reason.device
    return {
        "code": reason.code.value,
        "grounds": reason.grounds,
        "message": reason.message,
        "since": reason.since.isoformat() if reason.since else None,
        "device": device.pk if device else None,
        "device_type": device.type.name if device else None,
        "serial": device.serial if device else None,
        "position": reason.position or None,
        "event": reason.event,
        "interval": reason.interval,
        "bulletin": reason.bulletin,
        "url": reason.url,
    }


def _limit(limit: Limit) -> StatusLimit:
    device = limit.item if isinstance(limit.item, Device) else None
    return {
        "name": limit.name,
        "device": device.pk if device else None,
        "device_type": device.type.name if device else None,
        "serial": device.serial if device else None,
        "interval": limit.interval,
        "bulletin": limit.bulletin,
        "caveats": list(limit.caveats),
        "url": limit.page or limit.item.get_absolute_url(),
    }


STATUS = Report(
    name="status",
    title=_("Daily status"),
    summary=_("Which aircraft may fly, why the others may not, and how long each has left."),
    form=StatusForm,
    build=build,
    tables=tables.full,
    pdf=tables.sheet,
)
REPORTS = [STATUS]
