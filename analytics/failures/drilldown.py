"""The drill-down from a figure to its failures, removals, repairs or lives."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.failures.bulletins import Rollout, rollouts
from analytics.failures.forms import RecordsForm
from analytics.failures.handling import Removal
from analytics.failures.links import Links
from analytics.failures.lives import Lives, read_lives
from analytics.failures.measures import read_measured
from analytics.failures.watching import quarter_name, quarter_of
from analytics.failures.wording import in_measure
from analytics.reports.about import years_chosen
from analytics.reports.forms import Asked
from records.catalogue.models import Device
from records.catalogue.names import folded
from records.common.files.tables import Cell, Column, bare
from records.common.web.access import actor
from records.common.web.lists import Listing, list_page
from records.journal import times
from records.journal.wording import code_label

# The kind of event whose codes each list shows. A page words the fixed ones, and a file keeps them.
CODED = {"failures": "failure", "removals": "remove", "repairs": "repair"}


class Found(NamedTuple):
    """Each row starts with its device's id, which `columns` leave out."""

    title: str
    columns: list[Column]
    rows: list[list[Any]]


def records(request: HttpRequest) -> HttpResponseBase:
    """The page, or the file, that lists the records of one figure."""
    form = RecordsForm(request.GET, user=actor(request))
    if not form.is_valid():
        raise Http404
    asked = form.cleaned_data
    lives = read_measured(form.user, asked)[0] if asked["show"] == "lives" else read_lives(form.user, asked)
    found = KINDS[asked["show"]](lives, asked)
    serials = dict(Device.objects.for_user(form.user).filter(type=asked["device_type"]).values_list("id", "serial"))
    rows = [[Cell(serials[pk], reverse("device", args=[pk])), *rest] for pk, *rest in found.rows if pk in serials]
    columns = [Column("serial", _("Serial number")), *found.columns]
    kind = CODED.get(asked["show"], "")
    if kind and not request.GET.get("format"):
        place = [column.key for column in columns].index("code")
        for row in rows:
            row[place] = code_label(kind, str(row[place]))
    value = code_label(kind, asked["value"]) if asked["group"] == "code" else asked["value"]
    sorts = {column.key: _by(index) for index, column in enumerate(columns)}

    sides = {"before": _("Before the bulletin"), "after": _("After the bulletin"), "": ""}
    scope = [asked[name] for name in ("device_type", "serial", "unit", "aircraft_type", "code")]
    scope += [asked["group"] and (value or _("not stated")), sides[asked["side"]], asked["bulletin"]]
    scope.append(asked["quarter"] or years_chosen(asked["from"], asked["to"]))
    return list_page(
        request,
        Listing(found.title, columns, rows, sorts=sorts),
        "failures/records.html",
        scope=[*filter(None, scope)],
        elsewhere=len(found.rows) - len(rows),
        report_url=Links(form.data).to("failures", **{"from": "", "to": ""}),
    )


def _by(index: int) -> Callable[[list[Any]], Any]:
    return lambda row: (bare(row[index]) is None, bare(row[index]))


def _when(record: Any) -> Cell:
    return Cell(times.moment(record.at), reverse("event", args=[record.event]))


def _grouped(items: list[Any], asked: Asked) -> list[Any]:
    kept = [
        one for one in items if not asked["group"] or folded(getattr(one, asked["group"], "")) == folded(asked["value"])
    ]
    return sorted(kept, key=lambda one: (-one.at, one.event))


def _failures(lives: Lives, asked: Asked) -> Found:
    failures = _grouped(lives.failures, asked)
    if asked["side"]:
        rollout = rollouts(lives, asked["device_type"]).get(folded(asked["bulletin"]), Rollout())
        after = {one.event for life in lives.devices for one in rollout.failures_after(life)}
        failures = [one for one in failures if one.has_hours and (one.event in after) == (asked["side"] == "after")]
    columns = [
        Column("start", _("Failed at"), "time"),
        Column("code", _("Failure code")),
        Column("module", _("Module at fault")),
        Column("age", _("Operating hours since new"), "hours"),
        Column("waiting_hours", _("Waiting, hours"), "hours"),
        Column("repair_hours", _("Diagnosis and repair, hours"), "hours"),
        Column("outcome", _("Outcome")),
    ]
    outcomes = {True: Cell(_("mended"), tone="good"), False: Cell(_("not mended"), tone="bad")}
    rows = [
        [f.device, _when(f), f.code, f.module, f.age, f.waiting_hours, f.repair_hours, outcomes[f.mended]]
        for f in failures
    ]
    return Found(_("Failures"), columns, rows)


def _removals(lives: Lives, asked: Asked) -> Found:
    columns = [
        Column("start", _("Removed at"), "time"),
        Column("code", _("Reason")),
        Column("turnaround_hours", _("Hours until fit again"), "hours"),
        Column("outcome", _("Outcome")),
    ]
    rows = [
        [one.device, _when(one), one.reason, one.turnaround_hours, _outcome(one)]
        for one in sorted(lives.removals, key=lambda one: -one.at)
        if one.unscheduled and asked["quarter"] in ("", quarter_name(quarter_of(one.at)))
    ]
    return Found(_("Unscheduled removals"), columns, rows)


def _outcome(removal: Removal) -> Cell:
    if removal.absence.scrapped:
        return Cell(_("scrapped"), tone="bad")
    if removal.absence.fit_at is None:
        return Cell(_("still away"), tone="bad")
    if removal.no_fault:
        return Cell(_("no fault found"), tone="plain")
    return Cell(_("fit again"), tone="good")


def _repairs(lives: Lives, asked: Asked) -> Found:
    columns = [
        Column("start", _("Repair begun"), "time"),
        Column("code", _("Repair method")),
        Column("hours", _("Hours"), "hours"),
    ]
    rows = [[one.device, _when(one), one.code, one.hours] for one in _grouped(lives.repairs, asked)]
    return Found(_("Repairs"), columns, rows)


def _lives(lives: Lives, asked: Asked) -> Found:
    columns = [
        Column("entry", in_measure(asked["measure"], _("Watched from, hours"), _("Watched from")), "hours"),
        Column("time", in_measure(asked["measure"], _("Watched to, hours"), _("Watched to")), "hours"),
        Column("failed_at", _("Failed at"), "time"),
    ]
    ends: dict[int | None, Cell] = {one.event: _when(one) for one in lives.failures}
    survivor = Cell(None, note=_("It was still working when last seen."))
    rows = [
        [life.device, one.entry, one.time, ends.get(one.failure, survivor)]
        for life in lives.devices
        for one in life.intervals
    ]
    return Found(_("Times between failures"), columns, rows)


KINDS = {"failures": _failures, "removals": _removals, "repairs": _repairs, "lives": _lives}
