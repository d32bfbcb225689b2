from functools import partial

from django.db.models.signals import post_delete, post_save
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, AircraftType, WeightedCounter
from records.common.derived.registry import Derived, register
from records.common.derived.tasks import follow_change
from records.planning.intervals.models import Interval
from records.planning.intervals.refresh import discard, step, waiting

register(Derived(name="due", title=_("What is due on each device"), stale=waiting, discard=discard, step=step))
register(
    Derived(
        name="aircraft due",
        title=_("What is due on each aircraft"),
        stale=partial(waiting, Aircraft),
        discard=partial(discard, Aircraft),
        step=partial(step, model=Aircraft),
        model=Aircraft,
    )
)
for _signal in post_save, post_delete:
    for _sender in Interval, WeightedCounter, AircraftType:
        _signal.connect(follow_change, sender=_sender)
