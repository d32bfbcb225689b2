from django.utils.translation import gettext_lazy as _

from analytics.tallies.refresh import discard, stale, step
from records.common.derived.registry import Derived, register

register(Derived(name="tallies", title=_("Readiness of each device"), stale=stale, discard=discard, step=step))
