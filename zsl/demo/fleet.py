"""Plays out the fleet's life day by day, as the events that its people would have recorded."""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from django.utils.translation import gettext as _

from zsl.demo.catalogue import DEPOT, EQUIPMENT, MODULES, REPAIRS, STARTS, UNITS, WITH_ENGINES, carried_by

SORTIES_A_DAY = 200 / 365
# A little under the two years allowed.
SERVICE_EVERY = timedelta(days=720)
SPARES = 3
HOUR = timedelta(hours=1)
COUNTING_STARTS = {tail for types in UNITS.values() for tail in types.get(WITH_ENGINES, ())}


@dataclass
class Item:
    position: str
    serial: str
    service_due: datetime
    free_from: datetime
    fault: str = ""

    @property
    def key(self) -> dict[str, str]:
        return {"device_type": EQUIPMENT[self.position].type, "serial": self.serial}


@dataclass
class Fleet:
    """Times are in UTC, so that the same seed gives the same history in any zone."""

    first_day: datetime
    now: datetime
    seed: int = 1
    events: list[dict[str, Any]] = field(default_factory=list)
    fitted: dict[str, dict[str, Item | None]] = field(default_factory=dict)
    spares: dict[str, list[Item]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.random = random.Random(self.seed)
        self._deliver()
        for offset in range((self.now - self.first_day).days + 1):
            day = self.first_day + timedelta(days=offset)
            self._service_spares(day)
            for tail in self.fitted:
                self._live(tail, day)
        self._leave_work_in_hand()
        self.events.sort(key=lambda event: event["start"])

    def _record(self, kind: str, start: datetime, end: datetime | None = None, /, **fields: Any) -> None:
        # What has not ended yet is still open, and what has not begun is not known.
        if start < self.now:
            self.events.append(
                {"kind": kind, "start": start, "end": end if end and end <= self.now else None, **fields}
            )

    def _deliver(self) -> None:
        day = self.first_day
        for unit, types in UNITS.items():
            for aircraft_type, tails in types.items():
                for tail in tails:
                    self._record("receive", day, aircraft=tail, aircraft_type=aircraft_type, unit=unit)
                    self.fitted[tail] = dict.fromkeys(carried_by(aircraft_type))
        for number, position in enumerate(EQUIPMENT):
            self.spares[position] = []
            carriers = sum(position in fitted for fitted in self.fitted.values())
            for index in range(carriers + SPARES):
                due = day + timedelta(days=self.random.randint(200, 730))
                item = Item(position, f"{number}{index + 1:03}", due, day)
                self.spares[position].append(item)
                if position == "server":
                    # Its life limit runs from here.
                    self._record("manufacture", day, **item.key)
                self._record("receive", day, unit=DEPOT, **item.key)
                for module in MODULES if position == "server" else ():
                    key = {"device_type": module, "serial": item.serial}
                    parent = {"parent_type": item.key["device_type"], "parent_serial": item.serial}
                    self._record("receive", day, unit=DEPOT, **key)
                    self._record("install", day, position=module, **parent, **key)

    def _live(self, tail: str, day: datetime) -> None:
        fitted = self.fitted[tail]
        for position in fitted:
            self._fill(tail, position, day + 5 * HOUR)
        if self.random.random() < SORTIES_A_DAY:
            self._fly(tail, day + timedelta(minutes=self.random.randrange(6 * 60, 14 * 60, 5)))
        if self.random.random() < 4 / 365:
            self._record(
                "maintenance",
                day + 16 * HOUR,
                day + 18 * HOUR,
                aircraft=tail,
                description=_("Inspection of the communication system"),
            )
        for position, item in fitted.items():
            if item and (item.fault or item.service_due <= day):
                self._send_to_depot(tail, item, day + 18 * HOUR)
                self._fill(tail, position, day + 18 * HOUR, chance=0.7)

    def _fill(self, tail: str, position: str, at: datetime, chance: float = 1) -> None:
        if self.fitted[tail][position] is None and at < self.now and self.random.random() < chance:
            spare = next((item for item in self.spares[position] if item.free_from <= at), None)
            if spare:
                self.spares[position].remove(spare)
                self.fitted[tail][position] = spare
                self._record("install", at, aircraft=tail, position=EQUIPMENT[position].position, **spare.key)

    def _fly(self, tail: str, start: datetime) -> None:
        minutes = self.random.randrange(30, 95, 5)
        if start + timedelta(minutes=minutes) > self.now:
            return
        # A long sortie has a stop on the way.
        counts = {STARTS: 2 if minutes > 80 else 1} if tail in COUNTING_STARTS else None
        self._record("flight", start, start + timedelta(minutes=minutes), aircraft=tail, counts=counts)
        for position, item in self.fitted[tail].items():
            if item and self.random.random() < EQUIPMENT[position].failures_per_hour * minutes / 60:
                self._fail(tail, item, start + timedelta(minutes=self.random.randint(1, minutes)))

    def _fail(self, tail: str, item: Item, at: datetime) -> None:
        faults = EQUIPMENT[item.position].faults
        item.fault = self.random.choices(list(faults), [weight for weight, _ in faults.values()])[0]
        for key in self._with_module(item):
            self._record("failure", at, aircraft=tail, code=item.fault, description=_(faults[item.fault][1]), **key)

    def _with_module(self, item: Item) -> list[dict[str, str]]:
        return [item.key, {"device_type": item.fault, "serial": item.serial}] if item.fault in MODULES else [item.key]

    def _send_to_depot(self, tail: str, item: Item, at: datetime) -> None:
        if at >= self.now:
            return
        self._record("remove", at, aircraft=tail, code="failed" if item.fault else "scheduled", **item.key)
        self.fitted[tail][item.position] = None
        self.spares[item.position].append(item)
        arrival = at + self.random.randint(12, 40) * HOUR
        self._record("transfer", arrival, unit=DEPOT, **item.key)
        if item.fault:
            item.free_from = self._repair(item, arrival + HOUR)
        else:
            self._service(item, arrival)

    def _service_spares(self, day: datetime) -> None:
        for spares in self.spares.values():
            for item in spares:
                if max(item.service_due, item.free_from) <= day:
                    self._service(item, day + 4 * HOUR)

    def _service(self, item: Item, start: datetime) -> None:
        item.free_from = start + self._work_time()
        item.service_due = item.free_from + SERVICE_EVERY
        self._record("service", start, item.free_from, unit=DEPOT, description=_("Two-year service"), **item.key)

    def _repair(self, item: Item, start: datetime) -> datetime:
        diagnosed = begun = start + self.random.randint(2, 6) * HOUR
        self._record("diagnosis", start, diagnosed, unit=DEPOT, **item.key)
        if self.random.random() < 0.2:
            begun += self.random.randint(48, 240) * HOUR
            self._record("awaiting_parts", diagnosed, begun, unit=DEPOT, **item.key)
        method = "no-fault" if begun == diagnosed and self.random.random() < 0.1 else self.random.choice(list(REPAIRS))
        end = begun + self._work_time()
        for key in self._with_module(item):
            text = _(REPAIRS[method]) if method in REPAIRS else _("Bench test, nothing found")
            self._record(
                "repair",
                begun,
                end,
                unit=DEPOT,
                code=method,
                description=text,
                reference=f"PT/{begun:%Y/%j}/{item.serial}",
                **key,
            )
        self._record("acceptance", end, end, unit=DEPOT, code="passed", **item.key)
        item.fault = ""
        return end

    def _work_time(self) -> timedelta:
        return timedelta(minutes=5 * round(self.random.lognormvariate(6.2, 0.5)))

    def _leave_work_in_hand(self) -> None:
        """Two faults found on the ground just now, so that there is something to do on any day."""
        for tail, position in ("0602", "tactical"), ("0728", "server"):
            if (item := self.fitted[tail][position]) and not item.fault:
                self._fail(tail, item, self.now - timedelta(minutes=1))
