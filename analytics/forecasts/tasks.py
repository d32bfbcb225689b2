from django.utils.translation import gettext_lazy as _

from analytics.forecasts.reports import FORECAST, RELIABILITY
from analytics.forecasts.runs import compute
from records.common.jobs.running import job

job(FORECAST.name, _("Computing a forecast"))(compute)
job(RELIABILITY.name, _("Computing a reliability report"))(compute)
