from django.utils.translation import gettext_lazy as _

from analytics.failures.watching import discard, refresh, stale
from records.derived.registry import Derived, register

register(Derived("alerts", _("Alerts of each device type"), stale, refresh, discard, per_task=1, follows_saves=False))
