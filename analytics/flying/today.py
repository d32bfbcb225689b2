"""A unit's aircraft of one type as they stand today, and the calculator's input that follows."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

from analytics.calculators._schema import validated
from analytics.calculators.flying_plan import MOST_AIRCRAFT, Input, problem_of
from analytics.failures.scope import Scope
from analytics.flying.flown import hours_flown
from analytics.flying.months import Months, first_day, months_between
from analytics.flying.sheets import CHECK_PINS
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.studies.calculating import Places
from analytics.studies.kinds import Inputs
from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Unit
from records.catalogue.names import folded
from records.journal import times
from records.journal.counts import HOURS
from records.journal.kinds import AIRCRAFT_WORK
from records.journal.models import Stay
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.intervals.rule import later
from records.planning.intervals.work import including
from records.status.aircraft import AircraftStatus, statuses
from records.status.limits import Limit
from records.status.reasons import Code
from records.timelines.build import Timeline
from records.timelines.load import timelines
from records.timelines.logs import TimelineEvent

# Failures and use are taken from this many whole years, and the running one.
PAST_YEARS = 3
# Work that is due to end this soon does not keep an aircraft out of the plan.
SHORT_WORK = 2 * 24 * times.HOUR
# With less of this month left, a check that started now could not count it as one of its months.
LEAST_SHARE_FOR_A_CHECK = 0.5

NO_AIRCRAFT = gettext_noop("This unit has no aircraft of this type that you may see.")
TOO_MANY = gettext_noop("A plan can have up to %(limit)s aircraft.")
NO_INSPECTION = gettext_noop("Give the code of one of this type's inspections in flight hours: %(codes)s.")
NO_INTERVALS = gettext_noop("This type has no inspection in flight hours. Add one to its intervals first.")
NOT_BEGUN = gettext_noop("A plan starts from today's state, so give the hours from this month on.")
ALL_PAST = gettext_noop("All the months of this programme have passed.")
MONTHS_PASSED = gettext_noop("The months that have passed are left out, with their pinned entries.")
GROUNDED = gettext_noop("These aircraft are grounded today, and are taken to be back in %(month)s: %(names)s.")
IN_DOUBT = gettext_noop("The records leave a limit in doubt on these aircraft: %(names)s. See their pages.")
OTHER_MEASURES = gettext_noop("The inspection also has a limit in flights or by a counter, which the plan ignores.")


@dataclass
class Squadron:
    """It raises the refusals that need no solving. Each places its fault in the editor."""

    inputs: Inputs
    user: User

    def __post_init__(self) -> None:
        self.now = times.now()
        today = times.local(self.now).date()
        unit, kind = Unit.named(self.inputs["unit"]), AircraftType.named(self.inputs["aircraft_type"])
        aircraft = Aircraft.objects.for_user(self.user).filter(unit=unit, type=kind, retired=False)
        if aircraft.count() > MOST_AIRCRAFT:
            raise Refusal(TOO_MANY, where="aircraft_type", limit=MOST_AIRCRAFT)
        self.statuses = statuses(aircraft, self.now)
        if not (unit and kind and self.statuses):
            raise Refusal(NO_AIRCRAFT, where="aircraft_type")
        self.unit, self.kind = unit, kind
        self.tasks = list(Interval.objects.filter(aircraft_type=kind, active=True))
        self.inspection = self._inspection()
        self.passed = months_between(first_day(self.inputs["first_month"]), today)
        if self.passed < 0:
            raise Refusal(NOT_BEGUN, where="first_month")
        if self.passed >= len(self.inputs["monthly_hours"]):
            raise Refusal(ALL_PAST, where="monthly_hours")
        self.months = Months(today, len(self.inputs["monthly_hours"]) - self.passed)
        self.scope = Scope({unit.pk}, kind.pk, first_year=today.year - PAST_YEARS)
        self.since = times.year_start(self.scope.first_year)
        self.places = Places()
        self.given = self._given()

    @cached_property
    def lines(self) -> dict[int, Timeline]:
        """The timeline of each aircraft of the type that the unit has held in the years that count."""
        held = Stay.objects.filter(device=None, unit=self.unit, aircraft_type=self.kind)
        ids = set(held.exclude(end__lt=times.moment(self.since)).values_list("aircraft", flat=True))
        ids.update(status.aircraft.pk for status in self.statuses)
        return {line.item: line for line in timelines(ids, self.now, model=Aircraft)}

    def flown_this_month(self, aircraft_id: int) -> float:
        """What an aircraft has flown for the unit since the month began."""
        start = times.day_start(self.months.today.replace(day=1))
        return hours_flown(self.lines[aircraft_id], self.scope, start)

    def warnings(self) -> list[Note]:
        """What a reader must know about the starting point."""
        notes = [Note(MONTHS_PASSED)] if self.passed else []
        if grounded := [status.aircraft.tail for status in self.statuses if self._is_grounded(status)]:
            back = self.months.start(self.inputs["grounded_months"])
            notes.append(Note(GROUNDED, {"month": f"{back:%Y-%m}", "names": ", ".join(grounded)}))
        if doubted := [status.aircraft.tail for status in self.statuses if status.in_doubt]:
            notes.append(Note(IN_DOUBT, {"names": ", ".join(doubted)}))
        if len(self.inspection.lengths) > 1:
            notes.append(Note(OTHER_MEASURES))
        return notes

    def _inspection(self) -> Interval:
        possible = [task for task in self.tasks if task.hours and task.kind != IntervalKind.LIFE]
        if not possible:
            raise Refusal(NO_INTERVALS, where="aircraft_type")
        code = folded(self.inputs["inspection"])
        for task in possible:
            if folded(task.code) == code or (task.is_main and not code):
                return task
        raise Refusal(NO_INSPECTION, where="inspection", codes=", ".join(task.code for task in possible))

    def _given(self) -> Input:
        inputs, task = self.inputs, self.inspection
        this_month, *coming = inputs["monthly_hours"][self.passed :]
        still_to_fly = max(this_month - sum(map(self.flown_this_month, self.lines)), 0)
        half_used = len(self.statuses) * task.lengths[HOURS] / 2
        data = {
            "aircraft": [self._airframe(status) for status in self.statuses],
            "monthly_hours": [round(still_to_fly, 6), *coming],
            "interval_hours": task.hours,
            "interval_months": max(task.days // 31, 1) if task.days else task.months,
            "bank_hours": half_used if inputs["bank_hours"] is None else inputs["bank_hours"],
            "first_month_share": self.months.first_share,
            "pins": self._pins(),
            **{name: inputs[name] for name in ("check_months", "docks", "max_hours", "time_limit")},
        }
        with self.places.in_editor():
            given = validated(Input, data)
            problem_of(given)
        return given

    def _airframe(self, status: AircraftStatus) -> dict[str, Any]:
        limit = self._limit(status)
        return {
            "name": status.aircraft.tail,
            "hours_left": max(limit.left[HOURS], 0),
            "months_left": self.months.whole_until(limit.last_day) if limit.last_day else None,
            "in_check_months": max(map(self._months_to_go, self._checks_under_way(status)), default=0),
            "grounded_months": self.inputs["grounded_months"] if self._is_grounded(status) else 0,
        }

    def _limit(self, status: AircraftStatus) -> Limit:
        return next(limit for limit in status.limits if limit.interval == self.inspection.pk)

    def _work_under_way(self, status: AircraftStatus) -> list[TimelineEvent]:
        work = [event for event in self.lines[status.aircraft.pk].events if event.kind in AIRCRAFT_WORK]
        return [event for event in work if event.end is None or event.end > self.now]

    def _checks_under_way(self, status: AircraftStatus) -> list[TimelineEvent]:
        codes = {folded(task.code) for task in including(self.inspection, self.tasks)}
        return [event for event in self._work_under_way(status) if folded(event.code) in codes]

    def _months_to_go(self, check: TimelineEvent) -> int:
        if check.end is None:
            last_day = later(times.local(check.start).date(), self.inputs["check_months"]) - timedelta(days=1)
        else:
            last_day = times.local(check.end - 1).date()
        return max(self.months.index(last_day), 0) + 1

    def _is_grounded(self, status: AircraftStatus) -> bool:
        """Whether something grounds it that the plan's own checks do not put right."""
        passing = {event.id for event in self._checks_under_way(status)}
        passing |= {one.id for one in self._work_under_way(status) if one.end and one.end < self.now + SHORT_WORK}
        for reason in status.reasons:
            is_passing_work = reason.code == Code.IN_WORK and reason.event in passing
            if reason.grounds and not is_passing_work and reason.interval != self.inspection.pk:
                return True
        return False

    def _pins(self) -> list[dict[str, Any]]:
        tails = {folded(status.aircraft.tail): status.aircraft.tail for status in self.statuses}
        pins: list[dict[str, Any]] = []
        for number, pin in enumerate(self.inputs["pins"]):
            month = self.months.index(first_day(pin["month"]))
            if -self.passed <= month < 0:
                continue
            self.places[f"pins[{len(pins)}]"] = f"pins[{number}]"
            if month < 0:
                raise Refusal(gettext_noop("This month is not in the plan."), where=f"pins[{number}].month")
            tail = tails.get(folded(pin["aircraft"]), pin["aircraft"])
            pins.append({"aircraft": tail, "month": month, "hours": pin["hours"], "check": CHECK_PINS[pin["check"]]})
        if self.months.first_share < LEAST_SHARE_FOR_A_CHECK:
            decided = {pin["aircraft"] for pin in pins if pin["month"] == 0 and pin["check"] is not None}
            pins += [{"aircraft": tail, "month": 0, "check": False} for tail in tails.values() if tail not in decided]
        return pins
