"""Reads the records at one fixed point of the journal, and says how to come back to it."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC
from typing import Any

from django.urls import reverse

from analytics.failures.lives import Lives, read_lives
from analytics.forecasts.results import Again, Question, RepeatableStamp
from analytics.readiness.positions import Installations
from analytics.reports.forms import Asked, chosen_holders
from analytics.reports.stamp import known_at, name_of, stamp
from records.accounts.models import User
from records.catalogue.models import Device, Named, Unit
from records.journal import times
from records.journal.models import GENESIS, Submission
from records.journal.selectors import submission_at, until_at
from records.planning.models import Interval

Progress = Callable[[float], object]


def silent(_share: float) -> None:
    """Progress that nobody follows."""


@dataclass(frozen=True)
class Source:
    """Every reading from one source sees the same submissions and the same moment."""

    user: User
    asked: Asked
    as_of: int
    until: int

    @classmethod
    def fixed(cls, user: User, asked: Asked) -> "Source":
        moment = asked.get("known_at")
        as_of = submission_at(moment) if asked.get("position") is None else asked["position"]
        until = times.seconds(asked["until"]) if asked.get("until") else until_at(moment)
        return cls(user, asked, as_of, until)

    def lives(self, changes: Mapping[str, Any] | None = None) -> Lives:
        """The lives that are asked about, with any `changes` to the question."""
        asked, live = {**self.asked, **(changes or {})}, submission_at() == self.as_of
        found = read_lives(self.user, asked, as_of=self.as_of, until=self.until)
        # A save during the reading may have got into it. The second reading replays the journal instead.
        return self.lives(changes) if live and submission_at() != self.as_of else found

    def held_now(self, lives: Lives) -> Lives:
        """The devices that the chosen units hold at the end, whichever years `lives` was read for."""
        if self.asked.get("from") or self.asked.get("to"):
            lives = self.lives({"from": None, "to": None})
        held = []
        for life in lives.devices:
            begun = [placement for placement in life.placements if placement.start < self.until]
            if life.present is not None and lives.scope.covers(begun[-1]):
                held.append(life)
        return Lives(held, lives.scope, self.until, self.as_of)

    def installations(self) -> Installations:
        """Where the devices of the chosen type were installed."""
        devices = Device.objects.filter(type=self.asked["device_type"])
        if submission_at() == self.as_of:
            return Installations(devices, self.until)
        return Installations(devices, self.until, self.as_of)

    def intervals(self) -> list[Interval]:
        """The chosen type's intervals as they stood then, so that a later change of plan alters no old answer."""
        plans = Interval.history.as_of(times.moment(self.until))
        return list(plans.filter(device_type_id=self.asked["device_type"].pk, active=True))

    def question(self) -> Question:
        """The part of the question that all these reports share."""
        asked = self.asked
        return {
            "device_type": name_of(asked["device_type"]),
            "unit": name_of(asked["unit"]),
            "from": asked["from"],
            "to": asked["to"],
            "code": asked["code"] or None,
            "known_at": known_at(asked),
        }

    def stamp(self, report: str) -> RepeatableStamp:
        """The stamp of the report with this name, and how to ask for it again."""
        holders, units = chosen_holders(self.user, self.asked), None
        if holders is not None:
            units = sorted(Unit.objects.filter(id__in=holders).values_list("name", flat=True))
        digest = Submission.objects.filter(number=self.as_of).values_list("hash", flat=True).first()
        return {
            "units": units,
            **stamp(self.asked, self.until, self.as_of),
            "journal_hash": digest or GENESIS,
            "again": self._again(report, units),
        }

    def _again(self, report: str, units: list[str] | None) -> Again:
        asked = {name: value for name, value in self.asked.items() if name not in ("known_at", "position", "until")}
        if units and len(units) == 1:
            asked["unit"] = units[0]
        asked["position"] = self.as_of
        asked["until"] = f"{times.moment(self.until).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
        query = {name: _as_typed(value) for name, value in asked.items() if value not in (None, "")}
        command = None
        # The command sees every unit or one, so it cannot repeat what a user of several was shown.
        if units is None or len(units) == 1:
            flags = [f"--{name.replace('_', '-')}={shlex.quote(value)}" for name, value in query.items()]
            command = " ".join(["zsl report", report, *flags])
        return {"url": reverse(f"api-{report}", query=query), "command": command}


def _as_typed(value: object) -> str:
    if isinstance(value, Named):
        return value.name
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return str(value)
