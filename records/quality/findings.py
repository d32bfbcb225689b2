"""A finding in words, with the ways to put it right, and the depot's verdict on it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from records.accounts.models import User
from records.catalogue.names import tidy
from records.common.files.formats import formatted
from records.common.web.typed import typed_text
from records.entry import standing
from records.entry.menu import form_url
from records.journal.models import Event, Head
from records.quality.models import Doubt, Finding, FindingQuerySet, Verdict


class Explained(NamedTuple):
    """A finding with what its page says about it."""

    finding: Finding
    text: str
    # (label, address), the likeliest first.
    fixes: list[tuple[str, str]]
    # Those that it rests on and that the user may see.
    events: list[Event]
    verdict: Verdict | None


def findings_for(user: User) -> FindingQuerySet:
    """The findings on the devices that the user may see."""
    return Finding.objects.for_user(user).select_related("device__type", "device__unit", "event", "other")


def explained(user: User, findings: Sequence[Finding]) -> list[Explained]:
    """Add to each finding its sentence, fixes, events and verdict."""
    named = {pk for finding in findings for pk in (finding.event_id, finding.other_id) if pk}
    events = Event.objects.for_user(user).with_names().in_bulk(named)
    verdicts = Verdict.objects.select_related("author").in_bulk([f.key for f in findings], field_name="key")
    result = []
    for finding in findings:
        evidence = [events[pk] for pk in (finding.other_id, finding.event_id) if pk in events]
        fixes = list(_fixes(finding, evidence)) if standing.holds(user, finding.device) else []
        result.append(Explained(finding, sentence(finding), fixes, evidence, verdicts.get(finding.key)))
    return result


def sentence(finding: Finding) -> str:
    """Say in words what is doubtful."""
    event, other = finding.event, finding.other or finding.event
    facts = {
        "time": formatted(other.start, "time"),
        "kind": event.get_kind_display(),
        "other": other.get_kind_display(),
        "count": int(finding.amount or 0),
        "hours": formatted(finding.amount, "hours"),
    }
    match finding.doubt:
        case Doubt.OVERLAPPING_FAILURES:
            text = _("It failed again while the failure of %(time)s was open. Is it the same one, or was that mended?")
        case Doubt.OVERLAPPING_WORK:
            text = _("“%(kind)s” began before “%(other)s” of %(time)s had ended.")
        case Doubt.FLOWN_FAILED:
            text = ngettext(
                "It was aboard for %(count)s flight while the failure of %(time)s was open.",
                "It was aboard for %(count)s flights while the failure of %(time)s was open.",
                int(finding.amount or 0),
            )
        case Doubt.REPAIR_WITHOUT_FAILURE:
            text = _("No failure was open during this repair, so the failure rate may be too low.")
        case Doubt.REMOVAL_WITHOUT_FAILURE:
            text = _("No failure was open when it was removed, so it still counts as fit.")
        case Doubt.REPAIR_WHILE_INSTALLED:
            text = _("The records have it aboard an aircraft during the repair of %(time)s.")
        case _:
            text = _("%(hours)s h of this total found no time in which the device was free to fly.")
    return text % facts


def _fixes(finding: Finding, evidence: list[Event]) -> Iterator[tuple[str, str]]:
    event, doubt = finding.event, finding.doubt
    there = {"device": finding.device, "start": typed_text(finding.start)}
    if doubt in (Doubt.REPAIR_WITHOUT_FAILURE, Doubt.REMOVAL_WITHOUT_FAILURE):
        yield _("Record the failure"), form_url("failure", **there)
    if doubt in (Doubt.FLOWN_FAILED, Doubt.OVERLAPPING_FAILURES):
        yield _("Record a release"), form_url("release", **there)
    if doubt == Doubt.FLOWN_FAILED or (doubt == Doubt.REPAIR_WHILE_INSTALLED and finding.start == event.start):
        yield _("Record the removal"), form_url("remove", **there)
    for work in evidence:
        if work.kind in standing.LASTING and work.end is None and work.start < finding.start:
            yield _("Finish the open work"), form_url("finish", work=work.pk, end=there["start"])
    for each in evidence:
        yield _("Correct event %(number)s") % {"number": each.pk}, reverse("correct-event", args=[each.pk])
    if doubt == Doubt.OVERLAPPING_FAILURES:
        yield _("Void the second failure"), reverse("void-event", args=[event.pk])


@transaction.atomic
def mark_checked(user: User, finding: Finding, note: str) -> None:
    """It stays checked for as long as its facts stay the same. The first verdict stands."""
    if not user.at_depot:
        raise PermissionDenied
    Head.lock()
    if not Verdict.objects.filter(key=finding.key).exists():
        verdict = Verdict(key=finding.key, device=finding.device, doubt=finding.doubt, note=tidy(note), author=user)
        user.answers_for(verdict)
        verdict.save()


def reopen(user: User, finding: Finding) -> None:
    """Take back the depot's verdict on a finding."""
    if not user.at_depot:
        raise PermissionDenied
    for verdict in Verdict.objects.filter(key=finding.key):
        user.answers_for(verdict)
        verdict.delete()
