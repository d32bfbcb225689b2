"""A finding in words, with the ways to put it right, and the depot's verdict on it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.names import tidy
from records.common.web.typed import typed_text
from records.entry import standing
from records.entry.menu import FORMS, form_url
from records.journal.models import Event, Head
from records.quality.models import Doubt, Finding, FindingQuerySet, Verdict
from records.quality.sentences import sentence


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
    """The findings on the devices and aircraft that the user may see."""
    return Finding.objects.for_user(user).select_related(
        "device__type", "device__unit", "aircraft__unit", "event", "other"
    )


def explained(user: User, findings: Sequence[Finding]) -> list[Explained]:
    """Add to each finding its sentence, fixes, events and verdict."""
    named = {pk for finding in findings for pk in (finding.event_id, finding.other_id) if pk}
    events = Event.objects.for_user(user).with_names().in_bulk(named)
    verdicts = Verdict.objects.select_related("author").in_bulk([f.key for f in findings], field_name="key")
    result = []
    for finding in findings:
        evidence = [events[pk] for pk in (finding.other_id, finding.event_id) if pk in events]
        fixes = list(_fixes(user, finding, evidence)) if standing.holds(user, finding.item) else []
        result.append(Explained(finding, sentence(finding), fixes, evidence, verdicts.get(finding.key)))
    return result


def _fixes(user: User, finding: Finding, evidence: list[Event]) -> Iterator[tuple[str, str]]:
    event, doubt = finding.event, finding.doubt
    may_release = FORMS["release"].is_offered_to(user, finding.item)
    there = {"device": finding.device, "start": typed_text(finding.start)}
    if doubt in (Doubt.REPAIR_WITHOUT_FAILURE, Doubt.REMOVAL_WITHOUT_FAILURE):
        yield _("Record the failure"), form_url("failure", **there)
    if doubt in (Doubt.FLOWN_FAILED, Doubt.OVERLAPPING_FAILURES) and may_release:
        yield _("Record a release"), form_url("release", **there)
    if doubt == Doubt.FLOWN_FAILED or (doubt == Doubt.REPAIR_WHILE_INSTALLED and finding.start == event.start):
        yield _("Record the removal"), form_url("remove", **there)
    if doubt == Doubt.HOURS_MISSING:
        yield _("Record the hours"), form_url("totals")
    if doubt == Doubt.TOTAL_OR_FLIGHT:
        yield _("Make it a flight"), reverse("correct-event", args=[event.pk]) + "?kind=flight"
    if doubt == Doubt.SIMILAR_NAME and len(evidence) == 2:
        yield _("Merge them"), form_url("merge", item=finding.item, into=evidence[0].subject)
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
        verdict = Verdict(
            key=finding.key,
            device=finding.device,
            aircraft=finding.aircraft,
            doubt=finding.doubt,
            note=tidy(note),
            author=user,
        )
        user.answers_for(verdict)
        verdict.save()


def reopen(user: User, finding: Finding) -> None:
    """Take back the depot's verdict on a finding."""
    if not user.at_depot:
        raise PermissionDenied
    for verdict in Verdict.objects.filter(key=finding.key):
        user.answers_for(verdict)
        verdict.delete()
