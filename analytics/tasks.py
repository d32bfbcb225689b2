from django.utils.translation import gettext_lazy as _

from analytics.tallies.refresh import discard, refresh, stale
from records.derived.registry import Derived, register

register(Derived("tallies", _("Readiness of each device"), stale, refresh, discard))
