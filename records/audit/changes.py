"""Changes to every model that keeps a history, as one list with the values before and after."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import OuterRef, Q, QuerySet, Subquery, Value
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _
from simple_history.models import HistoricalChanges

from records.audit import cards
from records.common.files.formats import formatted
from records.drafts.proposals import Difference
from records.planning.workcards.models import WorkCard

# (when, the model's label, the id in its history)
Ref = tuple[datetime, str, int]
ACTIONS = {"+": "created", "~": "changed", "-": "deleted"}
# `str()` of a past version may need rows that are gone. It goes by one of these, or else by what its row is called now.
NAMES = ("username", "name", "number")


class Change(NamedTuple):
    """One saved change to one row, with its values before and after."""

    at: datetime
    author: str
    model: str
    what: str
    object_id: str
    name: str
    action: str
    differences: list[Difference]


def historical_models() -> dict[str, Any]:
    """By the label of the model that each follows. Many-to-many links have no date: their owners bring them."""
    found: list[Any] = [m for m in apps.get_models() if issubclass(m, HistoricalChanges)]
    return {model.instance_type._meta.label_lower: model for model in found if hasattr(model, "history_date")}


def refs(narrow: Callable[[str], Q], only: str = "") -> QuerySet[Any]:
    """A `Ref` for each change that `narrow(label)` lets through, oldest first."""
    first, *rest = [
        model.objects.filter(narrow(label))
        .annotate(audited_model=Value(label))
        .order_by()
        .values_list("history_date", "audited_model", "history_id")
        for label, model in historical_models().items()
        if only in ("", label)
    ]
    return first.union(*rest, all=True).order_by("history_date", "audited_model", "history_id")


def changes(page: Sequence[Ref]) -> list[Change]:
    """Read the changes that a page of references points to, in that order."""
    ids = defaultdict(list)
    for _at, label, pk in page:
        ids[label].append(pk)
    models = historical_models()
    found = {label: _changes(models[label], these) for label, these in ids.items()}
    return [found[label][pk] for _at, label, pk in page]


def _changes(model: Any, ids: list[int]) -> dict[int, Change]:
    meta = model.instance_type._meta
    key = meta.pk.attname
    earlier = model.objects.filter(**{key: OuterRef(key)}, history_id__lt=OuterRef("history_id"))
    previous = Subquery(earlier.order_by("-history_id").values("history_id")[:1])
    records = list(
        model.objects.filter(history_id__in=ids).select_related("history_user").annotate(previous_version=previous)
    )
    values = _values(model, [*records, *model.objects.filter(history_id__in=[r.previous_version for r in records])])
    present = _names(model.instance_type, (getattr(record, key) for record in records))
    result = {}
    for record in records:
        before, after = values.get(record.previous_version, {}), values[record.history_id]
        if record.history_type == "-":
            before, after = after, {}
        rows = [Difference(*told, before.get(told, ""), after.get(told, "")) for told in after | before]
        pk = getattr(record, key)
        result[record.history_id] = Change(
            at=record.history_date,
            author=record.history_user.username if record.history_user else "",
            model=meta.label_lower,
            what=capfirst(str(meta.verbose_name)),
            object_id=str(pk),
            name=next((str(name) for n in NAMES if (name := vars(record).get(n))), present.get(pk, f"#{pk}")),
            action=ACTIONS[record.history_type],
            differences=[row for row in rows if row.before != row.after],
        )
    return result


def _values(model: Any, records: list[Any]) -> dict[int, dict[tuple[str, str], str]]:
    """Each version's values as text, by field and label, with one query for each relation."""
    is_card = model.instance_type is WorkCard
    values: dict[int, dict[tuple[str, str], str]] = {record.history_id: {} for record in records}
    for field in model.tracked_fields:
        if field.primary_key or field.name == "password" or (is_card and field.name in cards.LEFT_OUT):
            continue
        raw = {record.history_id: getattr(record, field.attname) for record in records}
        names = _names(field.related_model, raw.values()) if field.is_relation else dict(field.flatchoices)
        for pk, value in raw.items():
            if is_card and isinstance(value, list):
                values[pk] |= {
                    (field.name, label): text for label, text in cards.format_rows(field.name, value).items()
                }
            else:
                values[pk][_name_and_label(field)] = _format_value(names.get(value, value) if names else value)
    for field in model._history_m2m_fields:
        links = getattr(model, field.name).model.objects.filter(history__in=values)
        pairs = list(links.values_list("history", field.m2m_reverse_field_name()))
        names = _names(field.related_model, (other for _pk, other in pairs))
        for pk in values:
            values[pk][_name_and_label(field)] = ", ".join(
                sorted(names.get(other, f"#{other}") for own, other in pairs if own == pk)
            )
    return values


def _name_and_label(field: Any) -> tuple[str, str]:
    return field.name, capfirst(str(field.verbose_name))


def _names(model: Any, ids: Iterable[Any]) -> dict[Any, str]:
    related = model._default_manager.select_related().filter(pk__in={pk for pk in ids if pk is not None})
    return {row.pk: str(row) for row in related}


def _format_value(value: Any) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, datetime):
        return formatted(value, "time")
    if isinstance(value, date):
        return formatted(value, "date")
    if isinstance(value, dict) and all(isinstance(amount, int | float) for amount in value.values()):
        return "; ".join(f"{name}: {formatted(amount, 'exact')}" for name, amount in value.items())
    if isinstance(value, list) and all(isinstance(row, dict) for row in value):
        value = "; ".join(" · ".join(str(cell) for key, cell in row.items() if cell and key != "id") for row in value)
    return "" if value is None else Truncator(str(value)).chars(2000)
