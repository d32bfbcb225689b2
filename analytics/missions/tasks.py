from django.utils.translation import gettext_lazy as _

from analytics.missions.refresh import discard, refresh, waiting
from records.common.derived.registry import Derived, register

register(
    Derived(
        name="missions",
        title=_("Mission capability of each aircraft"),
        stale=waiting,
        discard=discard,
        refresh=refresh,
        per_task=250,
    )
)
