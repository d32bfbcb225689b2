"""Finds items whose names differ only in case, spaces, punctuation or leading zeros. They may be one item."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from records.catalogue.models import Aircraft, Device, DeviceType, Item, ItemModel
from records.catalogue.names import are_alike, folded, likeness
from records.common.bulk import batches, fetched
from records.journal.keys import DeviceKey, Key

# The folded name of a device's type, or None for an aircraft, and the likeness of its number.
Group = tuple[str | None, str]


def lookalikes(keys: Iterable[Key]) -> dict[Key, list[Item]]:
    """For each of these names that has any: the other items in the record, of its type, with a name like it.

    It checks no rights: name to a user only those that they may see.
    """
    groups = defaultdict(list)
    for key in keys:
        groups[_group(key)].append(key)
    found = defaultdict(list)
    for items in Device.objects.select_related("type", "unit"), Aircraft.objects.select_related("unit"):
        wanted = {group for group in groups if (group[0] is not None) == (items.model is Device)}
        alike = defaultdict(list)
        for pk, number, group in _candidates(items.model, wanted):
            for key in groups.get(group, ()):
                if key.number != number and are_alike(key.number, number):
                    alike[pk].append(key)
        for some in batches(sorted(alike)):
            for item in items.filter(pk__in=some).order_by("pk"):
                for key in alike[item.pk]:
                    found[key].append(item)
    return dict(found)


def _candidates(model: ItemModel, groups: set[Group]) -> Iterator[tuple[int, str, Group]]:
    """The id, number and group of the items that may be in these groups. Many types can share one serial number."""
    if not groups:
        return
    rows = model.objects.filter(unit__isnull=False)
    type_names = {}
    if model is Device:
        wanted = {type_name for type_name, _likeness in groups}
        for pk, name in DeviceType.objects.values_list("pk", "name"):
            if folded(name) in wanted:
                type_names[pk] = folded(name)
    columns = "pk", "serial" if model is Device else "tail", "type", "likeness"
    for some in batches({text for _type_name, text in groups}):
        for pk, number, type_id, text in fetched(rows.filter(likeness__in=some).values_list(*columns)):
            if model is Aircraft or type_id in type_names:
                yield pk, number, (type_names.get(type_id), text)


def _group(key: Key) -> Group:
    return folded(key.device_type) if isinstance(key, DeviceKey) else None, likeness(key.number)
