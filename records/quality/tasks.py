from functools import partial

from django.db.models.signals import post_delete, post_save
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, DeferralCategory
from records.common.derived.registry import Derived, register
from records.common.derived.tasks import follow_change
from records.planning.models import Applicability, Bulletin, Revision
from records.quality.refresh import discard, stale, step

register(Derived(name="quality", title=_("Data quality of each device"), stale=stale, discard=discard, step=step))
register(
    Derived(
        name="aircraft quality",
        title=_("Data quality of each aircraft"),
        stale=lambda: stale(Aircraft.objects.all()),
        discard=partial(discard, Aircraft),
        step=partial(step, model=Aircraft),
        model=Aircraft,
    )
)
# Whether a flight was flown grounded also depends on these.
for _signal in post_save, post_delete:
    for _sender in Applicability, Bulletin, DeferralCategory, Revision:
        _signal.connect(follow_change, sender=_sender)
