"""Items whose names are so alike that they may be one."""

from collections.abc import Collection, Iterator

from django.db.models import Q

from records.catalogue.models import Aircraft, Device, ItemModel
from records.common.bulk import Epoch, fetched, listed
from records.journal.keys import AircraftKey, DeviceKey, Key
from records.journal.kinds import Kind
from records.journal.lookalikes import lookalikes
from records.journal.models import Event, about
from records.quality.doubts import Found
from records.quality.models import Doubt


def similar_names(model: ItemModel, ids: Collection[int]) -> Iterator[tuple[int, Found]]:
    """A finding on the later of each two, with its id."""
    in_record = Q(pk__in=listed(ids), unit__isnull=False)
    by_key: dict[Key, int]
    if model is Device:
        rows = fetched(Device.objects.filter(in_record).values_list("pk", "type__name", "serial"))
        by_key = {DeviceKey(type_name, serial): pk for pk, type_name, serial in rows}
    else:
        rows = fetched(Aircraft.objects.filter(in_record).values_list("pk", "tail"))
        by_key = {AircraftKey(tail): pk for pk, tail in rows}
    pairs = [(by_key[key], twin.pk) for key, twins in lookalikes(by_key).items() for twin in twins]
    if not pairs:
        return
    receipts = Event.objects.in_force().filter(about(model, {pk for pair in pairs for pk in pair}), kind=Kind.RECEIVE)
    columns = "device" if model is Device else "aircraft", Epoch("start"), "id"
    first = {pk: (start, event) for pk, start, event in receipts.order_by("-start").values_list(*columns)}
    for pk, twin in pairs:
        if pk in first and twin in first and first[pk] > first[twin]:
            (start, receipt), (_start, twins_receipt) = first[pk], first[twin]
            yield pk, Found(Doubt.SIMILAR_NAME, start, receipt, twins_receipt)
