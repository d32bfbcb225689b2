from django.db.models.signals import post_delete, post_save
from django.utils.translation import gettext_lazy as _

from records.common.derived.registry import Derived, register
from records.common.derived.tasks import follow_change
from records.planning.intervals.models import Interval
from records.planning.intervals.refresh import discard, step, waiting

register(Derived(name="due", title=_("What is due on each device"), stale=waiting, discard=discard, step=step))
for _signal in post_save, post_delete:
    _signal.connect(follow_change, sender=Interval)
