from functools import partial

from django.db.models.signals import post_delete, post_save
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, AircraftType, WeightedCounter
from records.common.derived.registry import Derived, register
from records.common.derived.tasks import follow_change
from records.planning.bulletins import refresh as bulletins
from records.planning.bulletins.exemptions import Exemption
from records.planning.bulletins.models import Applicability, Bulletin, Revision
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
register(
    Derived(
        name="bulletins",
        title=_("When bulletins fall due on each device"),
        stale=bulletins.waiting,
        discard=bulletins.discard,
        step=bulletins.step,
    )
)
register(
    Derived(
        name="aircraft bulletins",
        title=_("When bulletins fall due on each aircraft"),
        stale=partial(bulletins.waiting, Aircraft),
        discard=partial(bulletins.discard, Aircraft),
        step=partial(bulletins.step, model=Aircraft),
        model=Aircraft,
    )
)
for _signal in post_save, post_delete:
    for _sender in Interval, WeightedCounter, AircraftType, Bulletin, Revision, Applicability, Exemption:
        _signal.connect(follow_change, sender=_sender)
