from django.utils.translation import gettext_lazy as _

from records.common.derived.registry import Derived, register
from records.quality.refresh import discard, stale, step

register(Derived(name="quality", title=_("Data quality of each device"), stale=stale, discard=discard, step=step))
