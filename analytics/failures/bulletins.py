"""The failure rate before and after each bulletin."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from analytics.failures.answers import Linker, bounded, estimate, heading, table_of
from analytics.failures.caveats import caveats
from analytics.failures.history import Fault, Life
from analytics.failures.lives import Lives, read_lives
from analytics.failures.overview import rate
from analytics.failures.renewals import DUST
from analytics.failures.results import BulletinEffect, BulletinSide, BulletinSides, BulletinsResult
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.rates import rate_ratio
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.catalogue.models import DeviceType
from records.catalogue.names import folded
from records.common.bulk import Epoch
from records.common.files.tables import Column, Table
from records.journal.models import Event
from records.journal.times import OPEN

ONE_SIDED = Note(gettext_noop("A comparison needs operating hours both with the bulletin and without it."))


Span = tuple[int, int]


@dataclass
class Rollout:
    """When each device had one bulletin, itself or in a module, and when it was first done on each aircraft."""

    number: str = ""
    devices: dict[int | None, list[Span]] = field(default_factory=lambda: defaultdict(list))
    aircraft: dict[int | None, int] = field(default_factory=dict)

    def spans(self, life: Life) -> list[Span]:
        """All the time that counts as "after", in order and with no overlaps."""
        aboard = [
            (max(p.start, self.aircraft[p.aircraft]), p.end) for p in life.placements if p.aircraft in self.aircraft
        ]
        joined: list[Span] = []
        for start, end in sorted([*self.devices.get(life.device, []), *aboard]):
            if joined and start <= joined[-1][1]:
                joined[-1] = joined[-1][0], max(joined[-1][1], end)
            elif start < end:
                joined.append((start, end))
        return joined

    def failures_after(self, life: Life) -> list[Fault]:
        spans = self.spans(life)
        # A failure at the instant of a removal came before the removal.
        return [one for one in life.rated_failures if any(start <= one.at <= end for start, end in spans)]


def rollouts(lives: Lives, device_type: DeviceType) -> dict[str, Rollout]:
    """By folded number, the earliest first."""
    events = Event.objects.in_force(lives.as_of)
    installs = events.filter(kind="install", parent__type=device_type)
    modules = installs.values("device")
    done = events.filter(Q(device__type=device_type) | Q(device__in=modules) | Q(device=None), kind="bulletin")
    timed = done.annotate(done=Epoch(Coalesce("end", "start"))).filter(done__lte=lives.until).order_by("done", "id")

    removals: dict[int, list[int]] = defaultdict(list)
    for module, at in events.filter(kind="remove", device__in=modules).values_list("device", Epoch("start")):
        removals[module].append(at)
    hosts: dict[int, list[tuple[int | None, int, int]]] = defaultdict(list)
    for module, host, at in installs.values_list("device", "parent", Epoch("start")):
        hosts[module].append((host, at, min((end for end in removals[module] if end > at), default=OPEN)))

    found: dict[str, Rollout] = defaultdict(Rollout)
    for number, device, aircraft, at in timed.values_list("reference", "device", "aircraft", "done"):
        rollout = found[folded(number)]
        rollout.number = rollout.number or number
        if device:
            for host, start, end in (device, at, OPEN), *hosts[device]:
                rollout.devices[host].append((max(start, at), end))
        else:
            rollout.aircraft.setdefault(aircraft, at)
    return dict(found)


def build(user: User, asked: Asked) -> BulletinsResult:
    """The report on the effect of bulletins."""
    lives, wanted = read_lives(user, asked), folded(asked["bulletin"])
    compared = [
        _compared(lives, rollout, asked["confidence"])
        for number, rollout in rollouts(lives, asked["device_type"]).items()
        if wanted in ("", number)
    ]
    bulletins = [row for row in compared if row["devices"]]
    return {**heading(asked, lives), "bulletins": bulletins, "warnings": caveats(lives)}


def _compared(lives: Lives, rollout: Rollout, confidence: float) -> BulletinEffect:
    hours, failures, devices = 0.0, 0, 0
    for life in lives.devices:
        if spans := rollout.spans(life):
            hours += float(np.diff(life.hours_before(np.ravel(spans)))[::2].sum())
            devices += any(lives.scope.covers(p) and p.end > spans[0][0] for p in life.placements)
            failures += len(rollout.failures_after(life))
    before = _side(len(lives.rated_failures) - failures, lives.operating_hours - hours, confidence)
    after = _side(failures, hours, confidence)
    sides: BulletinSides = {"bulletin": rollout.number, "devices": devices, "before": before, "after": after}
    reasons = {}
    if not before["operating_hours"]:
        reasons["before.failure_rate"] = NO_OPERATION
    if not after["operating_hours"]:
        reasons["after.failure_rate"] = NO_OPERATION
    try:
        if reasons:
            raise Refusal(ONE_SIDED.text)
        change = rate_ratio(before["failures"], before["operating_hours"], failures, hours, confidence)
    except Refusal as refusal:
        reasons |= dict.fromkeys(["ratio", "p_value"], refusal.note)
        return {**sides, "ratio": None, "p_value": None, "verdict": refusal.note, "reasons": reasons}
    return {
        **sides,
        "ratio": estimate(change.ratio, change.low, change.high),
        "p_value": change.p_value,
        "verdict": change.verdict,
        "reasons": {"ratio": change.reason} if change.reason else {},
    }


def _side(failures: int, hours: float, confidence: float) -> BulletinSide:
    if hours <= DUST:
        hours = 0.0
    return {"failures": failures, "operating_hours": hours, "failure_rate": rate(failures, hours, confidence)}


def bulletins_table(answer: Answer, link: Linker | None = None) -> Table:
    """Each bulletin's hours and failures before and after it."""
    columns = [
        Column("bulletin", _("Bulletin number")),
        Column("devices", _("Devices"), "count"),
        Column("before.operating_hours", _("Hours before"), "hours"),
        Column("before.failures", _("Failures before"), "count"),
        Column("after.operating_hours", _("Hours after"), "hours"),
        Column("after.failures", _("Failures after"), "count"),
        *bounded("ratio", _("Rate after ÷ rate before"), "rate"),
        # A page gives the verdicts above the table.
        *([] if link else [Column("verdict", _("What it shows"))]),
    ]
    return table_of(_("Before and after each bulletin"), columns, answer["bulletins"], link)


def tables(answer: Answer) -> list[Table]:
    """The report as tables."""
    return [bulletins_table(answer), about(answer, *answer["warnings"])]
