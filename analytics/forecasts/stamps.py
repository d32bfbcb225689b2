"""Reads the records at one fixed point of the journal, and says how to come back to it."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC
from typing import Any

from django.urls import reverse

from analytics.failures.history import Scope
from analytics.failures.lives import Lives, read_lives
from analytics.reports.base import Answer
from analytics.reports.forms import chosen_holders
from analytics.reports.stamp import stamp
from records.accounts.models import User
from records.catalogue.models import Named, Unit
from records.journal import times
from records.journal.models import GENESIS, Submission
from records.journal.selectors import submission_at, until_at
from records.timelines.build import Timeline

Progress = Callable[[float], object]
Visit = Callable[[Timeline, Scope], None]


def silent(_share: float) -> None:
    """Progress that nobody follows."""


@dataclass(frozen=True)
class Source:
    """Every reading from one source sees the same submissions and the same moment."""

    user: User
    asked: Mapping[str, Any]
    as_of: int
    until: int

    @classmethod
    def fixed(cls, user: User, asked: Mapping[str, Any]) -> "Source":
        known_at = asked.get("known_at")
        as_of = submission_at(known_at) if asked.get("position") is None else asked["position"]
        until = times.seconds(asked["until"]) if asked.get("until") else until_at(known_at)
        return cls(user, asked, as_of, until)

    def lives(self, changes: Mapping[str, Any] | None = None, visit: Visit | None = None) -> Lives:
        """`visit` may see a device twice, and then the later timeline is the right one."""
        asked, live = {**self.asked, **(changes or {})}, submission_at() == self.as_of
        found = read_lives(self.user, asked, as_of=self.as_of, until=self.until, visit=visit)
        # A save during the reading may have got into it. The second reading replays the journal instead.
        return self.lives(changes, visit) if live and submission_at() != self.as_of else found

    def held_now(self, lives: Lives) -> Lives:
        """The devices that the chosen units hold at the end, whichever years `lives` was read for."""
        if self.asked.get("from") or self.asked.get("to"):
            lives = self.lives({"from": None, "to": None})
        held = [
            life
            for life in lives.devices
            if life.present is not None
            and lives.scope.covers([place for place in life.placements if place.start < self.until][-1])
        ]
        return Lives(held, lives.scope, self.until, self.as_of)

    def heading(self, report: str) -> Answer:
        """The question, the stamp, and how to ask again."""
        asked = {name: value.name if isinstance(value, Named) else value for name, value in self.asked.items()}
        asked = {name: None if value == "" else value for name, value in asked.items()}
        del asked["position"], asked["until"]
        holders = chosen_holders(self.user, dict(self.asked))
        units = None if holders is None else sorted(Unit.objects.filter(id__in=holders).values_list("name", flat=True))
        again = asked | {
            "unit": units[0] if units and len(units) == 1 else asked["unit"],
            "known_at": None,
            "position": self.as_of,
            "until": f"{times.moment(self.until).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        }
        query = {
            name: str(value).removesuffix(".0") if isinstance(value, float) else value
            for name, value in again.items()
            if value is not None
        }
        flags = [f"--{name.replace('_', '-')}={shlex.quote(str(value))}" for name, value in query.items()]
        digest = Submission.objects.filter(number=self.as_of).values_list("hash", flat=True).first()
        return asked | {
            "units": units,
            **stamp(asked, self.until, self.as_of),
            "journal_hash": digest or GENESIS,
            "again": {
                "url": reverse(f"api-{report}", query=query),
                # The command sees every unit or one, so it cannot repeat what a user of several was shown.
                "command": " ".join(["zsl report", report, *flags]) if units is None or len(units) == 1 else None,
            },
        }
