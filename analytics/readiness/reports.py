from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from analytics.readiness import charts
from analytics.readiness.report import READINESS

REPORTS = [replace(READINESS, title=_("Readiness"), charts=charts.printed)]
