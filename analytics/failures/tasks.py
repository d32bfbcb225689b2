from django.utils.translation import gettext_lazy as _

from analytics.failures.watching import discard, refresh, stale
from records.common.derived.registry import Derived, register

register(
    Derived(
        name="alerts",
        title=_("Alerts of each device type"),
        stale=stale,
        discard=discard,
        refresh=refresh,
        per_task=1,
        follows_saves=False,
    )
)
