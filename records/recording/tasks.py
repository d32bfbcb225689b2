from django.utils.translation import gettext_lazy as _

from records.derived.registry import Derived, register
from records.recording.quality.refresh import discard, refresh, stale

register(Derived("quality", _("Data quality of each device"), stale, refresh, discard))
