"""Finds items whose names differ only in case, spaces, punctuation or leading zeros. They may be one item."""

from collections import defaultdict
from collections.abc import Iterable

from records.catalogue.models import Aircraft, Device, Item
from records.catalogue.names import are_alike, folded, likeness
from records.common.bulk import batches
from records.journal.keys import DeviceKey, Key, key_of, model_of


def lookalikes(keys: Iterable[Key]) -> dict[Key, list[Item]]:
    """For each of these names that has any: the other items in the record, of its type, with a name like it.

    It checks no rights: name to a user only those that they may see.
    """
    groups = defaultdict(list)
    for key in keys:
        groups[_group(key)].append(key)
    found = defaultdict(list)
    for rows in Device.objects.select_related("type", "unit"), Aircraft.objects.select_related("unit"):
        wanted = {likeness(key.number) for group in groups.values() for key in group if model_of(key) is rows.model}
        for some in batches(wanted):
            for item in rows.filter(likeness__in=some, unit__isnull=False).order_by("pk"):
                for key in groups.get(_group(key_of(item)), ()):
                    if key.number != item.number and are_alike(key.number, item.number):
                        found[key].append(item)
    return dict(found)


def _group(key: Key) -> tuple[str | None, str]:
    return folded(key.device_type) if isinstance(key, DeviceKey) else None, likeness(key.number)
