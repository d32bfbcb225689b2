import re
import unicodedata
from collections import defaultdict

import numpy as np
from django.db import migrations
from django.db.models import Q


def fill_likeness(apps, schema_editor):
    """As `records.catalogue.names.likeness` had it when this was written."""
    for model_name, column in ("Device", "serial"), ("Aircraft", "tail"):
        model = apps.get_model("records", model_name)
        items = list(model.objects.only(column))
        for item in items:
            name = unicodedata.normalize("NFC", getattr(item, column)).casefold()
            item.likeness = re.sub(r"[\W_]+", "", name).replace("0", "")[:64]
        model.objects.bulk_update(items, ["likeness"], batch_size=500)


def pack_stated_flights(apps, schema_editor):
    """Hours and flights stated beside clock times were stored, and now count."""
    events = apps.get_model("records", "Event").objects.filter(kind="flight", amendment=None)
    stating = events.filter(Q(hours__isnull=False) | Q(flights__isnull=False)).order_by("start", "end", "id")
    rows = defaultdict(list)
    for aircraft, start, end, hours, flights, pk in stating.values_list(
        "aircraft", "start", "end", "hours", "flights", "id"
    ).iterator():
        rows[aircraft].append((start.timestamp(), end.timestamp(), 0, hours, flights, pk))
    packs = apps.get_model("records", "FlightPack").objects
    for aircraft, stated in rows.items():
        packs.update_or_create(
            aircraft_id=aircraft,
            defaults={"stated": np.array(stated, "<f8").tobytes()},
            create_defaults={"stated": np.array(stated, "<f8").tobytes(), "spans": b""},
        )


class Migration(migrations.Migration):
    dependencies = [("records", "0004_counters_and_names")]
    operations = [
        migrations.RunPython(fill_likeness, migrations.RunPython.noop),
        migrations.RunPython(pack_stated_flights, migrations.RunPython.noop),
    ]
