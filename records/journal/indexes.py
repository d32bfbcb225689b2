"""Ways into the journal that pass its flights by, through the partial indexes of this app's migration.

A database uses such an index only for a query that repeats its condition word for word. Use the querysets as
`pk__in` subqueries, where no join can make the column names ambiguous or tempt the planner elsewhere.
"""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db.models import BooleanField, Func, QuerySet
from django.db.models.expressions import RawSQL

from records.journal.models import Event, EventQuerySet

STANDARD_CODES = ("failed", "passed", "scheduled")


def has_text() -> Func:
    """A standard code alone is no text. Used directly in a filter, this reads events in the order of their start."""
    template = f"(%(expressions)s) NOT IN {('', *STANDARD_CODES)}"
    return Func("code", "reference", "description", template=template, arg_joiner=" || ", output_field=BooleanField())


def of_kinds(kinds: Collection[str]) -> EventQuerySet:
    """Any kinds but `flight`. Conditions on `end` are fast too."""
    return Event.objects.filter(RawSQL("kind <> 'flight'", (), BooleanField()), kind__in=kinds)


def unfinished(kinds: Collection[str], at: datetime) -> QuerySet[Any]:
    """The ids of events that have no end, or one later than `at`."""
    return (
        of_kinds(kinds).filter(end=None).values("pk").union(of_kinds(kinds).filter(end__gt=at).values("pk"), all=True)
    )
