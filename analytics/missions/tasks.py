from django.utils.translation import gettext_lazy as _

from analytics.missions.refresh import discard, refresh, waiting
from records.derived.registry import Derived, register

register(Derived("missions", _("Mission capability of each aircraft"), waiting, refresh, discard, per_task=250))
