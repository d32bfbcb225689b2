"""The stored tallies, in the form in which `histories.slow_tallies` gives them."""

from collections import Counter

import numpy as np

from analytics.tallies import counting
from analytics.tallies.reading import read
from records.catalogue.models import AircraftType, Device, Unit
from records.timelines.activities import Activity

WHATS = [a.slug for a in Activity] + [(a.slug, b.slug) for a in Activity for b in Activity]


def tallies():
    names = {d.pk: str(d) for d in Device.objects.select_related("type")}
    units, models = (dict(model.objects.values_list("id", "name")) for model in (Unit, AircraftType))
    found = Counter()
    for row in read(Device.objects.all()).rows:
        key = names[row[0]], int(row[1]), units[row[2]], models.get(row[3])
        values = np.concatenate([row[counting.SECONDS] / 3600, row[counting.CHANGES], [row[counting.FAILURES]]])
        found.update(
            {(*key, what): value for what, value in zip([*WHATS, "failures"], values, strict=True) if value > 1e-9}
        )
    return dict(found)
