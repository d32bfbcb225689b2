"""The journal's side of the audit trail."""

from django.db.models import Count, QuerySet

from records.drafts.proposals import Difference, differences, values_of
from records.journal.models import Amendment, Submission

NAMED = ("aircraft", "aircraft_type", "device__type", "parent__type", "unit")


def submissions() -> QuerySet[Submission]:
    """Every submission, with its count of corrections and voids."""
    return Submission.objects.annotate(amended=Count("amendments"))


def amendments() -> QuerySet[Amendment]:
    """Every correction and void, with the names in both events loaded."""
    related = [f"{side}__{name}" for side in ("event", "replacement") for name in NAMED]
    return Amendment.objects.select_related("submission", *related)


def amended_values(amendment: Amendment) -> list[Difference]:
    """The values that a correction changed or a void took away."""
    after = values_of(amendment.replacement) if amendment.replacement else {}
    return [row for row in differences(values_of(amendment.event), after) if row.before != row.after]
