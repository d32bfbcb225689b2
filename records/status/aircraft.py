"""May this aircraft fly, and for how long? The one answer, for any number of aircraft in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from records.catalogue.models import Aircraft, Unit
from records.defects.history import Defect, open_defects
from records.journal import indexes, times
from records.journal.counts import FLIGHTS, HOURS
from records.journal.kinds import AIRCRAFT_WORK, Kind
from records.journal.models import Event, Stay, about
from records.status import positions
from records.status.aboard import NOTHING_AGAINST, Aboard, Fitted
from records.status.causes import Cause
from records.status.limits import Limit
from records.status.moment import Moment
from records.status.positions import Expected
from records.status.reasons import PAST_LIMIT, Code, Reason, Status, gravest_first

TONES = {Status.GROUNDED: "bad", Status.RESTRICTED: "warning", Status.SERVICEABLE: "good"}


@dataclass(frozen=True)
class AircraftStatus:
    """One aircraft at one moment. `reasons` run from the gravest."""

    aircraft: Aircraft
    # Who held it then.
    unit: Unit
    reasons: list[Reason]
    defects: list[Defect]
    _own_limits: list[Limit]
    _deferral_limits: list[Limit]
    _aboard: Aboard

    @property
    def aboard(self) -> list[Fitted]:
        """The devices that it carries."""
        return self._aboard.fitted[self.aircraft.pk]

    @property
    def limits(self) -> list[Limit]:
        """Those of the aircraft, of everything aboard, and of its deferrals. The first use reads them for the fleet."""
        return [*self._own_limits, *self._aboard.limits[self.aircraft.pk], *self._deferral_limits]

    @property
    def leading_limits(self) -> list[Limit]:
        """Of the limits, at least those that are passed, in doubt, or the first by some measure."""
        return [*self._own_limits, *self._aboard.leading_limits[self.aircraft.pk], *self._deferral_limits]

    @property
    def counters(self) -> list[str]:
        """The counters by which it has a limit."""
        return sorted({measure for limit in self.leading_limits for measure in limit.left} - {HOURS, FLIGHTS})

    @property
    def status(self) -> Status:
        """Grounded by any one reason that grounds, and restricted by any other."""
        if any(reason.grounds for reason in self.reasons):
            return Status.GROUNDED
        return Status.RESTRICTED if self.reasons else Status.SERVICEABLE

    @property
    def can_fly(self) -> bool:
        """Whether it is not grounded."""
        return self.status != Status.GROUNDED

    @property
    def tone(self) -> str:
        """The colour of its badge."""
        return TONES[self.status]

    @property
    def hours_left(self) -> float | None:
        """The hours before its first limit, tolerance aside. None if no limit is in hours."""
        return self.left(HOURS)

    @property
    def flights_left(self) -> float | None:
        """The flights before its first limit."""
        return self.left(FLIGHTS)

    @property
    def last_day(self) -> date | None:
        """The last day before its first calendar limit is passed."""
        first = self.first_by_calendar
        return first.last_day if first else None

    @property
    def first_by_calendar(self) -> Limit | None:
        """The limit that sets `last_day`."""
        dated = [limit for limit in self.leading_limits if limit.binding and limit.last_day]
        return min(dated, key=lambda limit: (limit.last_day, limit.name), default=None)

    @property
    def in_doubt(self) -> list[Limit]:
        """The limits about which the records leave a doubt."""
        return [limit for limit in self.leading_limits if limit.caveats]

    @property
    def barred_missions(self) -> list[str]:
        """The names of the missions that its deferrals bar."""
        deferrals = (defect.deferral for defect in self.defects if defect.deferral)
        return sorted({name for deferral in deferrals for name in deferral.barred_missions})

    def first_by(self, measure: str) -> Limit | None:
        """The limit that has the least left of hours, flights or a counter."""
        measured = [limit for limit in self.leading_limits if limit.binding and measure in limit.left]
        return min(measured, key=lambda limit: (limit.left[measure], limit.name), default=None)

    def left(self, measure: str) -> float | None:
        """How much of a measure remains before the first limit. It is negative past one."""
        first = self.first_by(measure)
        return first.left[measure] if first else None


def statuses(aircraft: QuerySet[Aircraft], until: int | None = None) -> list[AircraftStatus]:
    """The status of each aircraft that was in the record just before `until` (now), by tail number.

    It checks no rights: take the aircraft from `for_user`.
    """
    moment = Moment(until)
    then = Stay.objects.filter(Q(end=None) | Q(end__gt=moment.at), start__lte=moment.at, aircraft__in=aircraft)
    holdings = list(then.filter(device=None).select_related("aircraft__type", "aircraft__unit", "unit"))
    by_id = {held.aircraft.pk: held.aircraft for held in holdings if held.aircraft}
    if not by_id:
        return []
    systems = positions.systems()
    aboard = Aboard(then.filter(device__isnull=False), moment, {key for system in systems.values() for key in system})
    limits = defaultdict(list)
    for limit in moment.limits(Aircraft.objects.filter(pk__in=list(by_id))):
        limits[limit.item.pk].append(limit)
    defects = defaultdict(list)
    for defect in open_defects(by_id, moment.until):
        defects[defect.aircraft_id].append(defect)
    work, vacated = _work(list(by_id), moment), positions.vacated(by_id, moment.until)

    found = []
    for held in holdings:
        pk = held.aircraft_id or 0
        reasons = [reason for limit in (*limits[pk], *aboard.leading_limits[pk]) if (reason := limit.reason)] + work[pk]
        reasons += [_defect_reason(defect, moment) for defect in defects[pk]]
        reasons += _position_reasons(by_id[pk], aboard.fitted[pk], systems[held.aircraft_type_id], vacated[pk])
        deferrals = list(_deferral_limits(by_id[pk], defects[pk], moment))
        reasons.sort(key=gravest_first)
        found.append(AircraftStatus(by_id[pk], held.unit, reasons, defects[pk], limits[pk], deferrals, aboard))
    return sorted(found, key=lambda one: one.aircraft.tail)


def status_of(aircraft: Aircraft, until: int | None = None) -> AircraftStatus | None:
    """The status of one aircraft, or None if it was not in the record."""
    return next(iter(statuses(Aircraft.objects.filter(pk=aircraft.pk), until)), None)


def _work(aircraft_ids: list[int], moment: Moment) -> dict[int, list[Reason]]:
    running = Event.objects.in_force().filter(pk__in=indexes.unfinished(AIRCRAFT_WORK, moment.at), start__lte=moment.at)
    found = defaultdict(list)
    for event in running.filter(about(Aircraft, aircraft_ids)):
        subject = " ".join(filter(None, [Kind(event.kind).label.lower(), event.code]))
        found[event.aircraft_id or 0].append(Reason(Code.IN_WORK, subject, since=_day(event), event=event.pk))
    return found


def _defect_reason(defect: Defect, moment: Moment) -> Reason:
    subject = " ".join(filter(None, [defect.number, defect.event.description[:120]]))
    deferral = defect.deferral
    if deferral is None:
        return Reason(Code.OPEN_DEFECT, subject, since=_day(defect.event), event=defect.event.pk)
    if deferral.has_run_out(moment.until):
        since = times.local(max(deferral.end(moment.until), deferral.start)).date()
        return Reason(Code.DEFERRAL_EXPIRED, subject, since=since, event=deferral.event.pk)
    if restriction := deferral.event.description:
        subject = f"{subject} ({restriction[:120]})"
    return Reason(Code.DEFERRED, subject, since=_day(deferral.event), event=deferral.event.pk)


def _deferral_limits(aircraft: Aircraft, defects: list[Defect], moment: Moment) -> Iterator[Limit]:
    for defect in defects:
        if deferral := defect.deferral:
            yield Limit(
                item=aircraft,
                name=f"{Kind.DEFERRAL.label} {defect.number}",
                code=None,
                last_day=deferral.last_day,
                left=deferral.left(moment.until),
                event=deferral.event.pk,
                page=deferral.event.get_absolute_url(),
            )


def _position_reasons(
    aircraft: Aircraft, aboard: list[Fitted], system: Mapping[str, Expected], vacated: Mapping[str, tuple[str, int]]
) -> Iterator[Reason]:
    """Devices that are down, and positions that stand empty: those of its system, and any that once held a device."""
    page = aircraft.get_absolute_url()
    keys = [fitted.position.casefold() for fitted in aboard]
    for fitted, key in zip(aboard, keys, strict=True):
        if fitted.fitness is NOTHING_AGAINST and key not in system:
            continue
        expected = system.get(key, Expected(fitted.position))
        if reason := _down(fitted, Code.ESSENTIAL_POSITION if expected.essential else Code.DEVICE_DOWN):
            yield reason
        elif not fitted.is_module and not expected.accepts(fitted.type_id):
            code = Code.ESSENTIAL_POSITION if expected.essential else Code.EMPTY_POSITION
            yield Reason(code, _("wrong type of device"), fitted.device, fitted.position, page=page)
    for key in (system.keys() | vacated.keys()) - set(keys):
        name, left_at = vacated.get(key) or (system[key].name, None)
        since = None if left_at is None else times.local(left_at).date()
        if key in system and system[key].essential:
            yield Reason(Code.ESSENTIAL_POSITION, _("nothing is installed"), position=name, since=since, page=page)
        else:
            yield Reason(Code.EMPTY_POSITION, position=name, since=since, page=page)


def _down(fitted: Fitted, code: Code) -> Reason | None:
    """Why a device is down in itself. A limit that it is past, or a module that is down, is a reason of its own."""
    if causes := fitted.fitness.own_causes:
        cause = causes[0]
        subject = " ".join(filter(None, [str(cause.activity.label), cause.code_label]))
        return Reason(code, subject, fitted.device, fitted.position, _day(cause), cause.id)
    for bar in fitted.fitness.bars:
        if bar.code not in (*PAST_LIMIT, Code.MODULE_UNFIT):
            return Reason(code, str(bar.code.label), fitted.device, fitted.position, bar.since, bar.event)
    return None


def _day(event: Event | Cause) -> date:
    return times.local(times.seconds(event.start)).date()
