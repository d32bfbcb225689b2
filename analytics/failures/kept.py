"""Keeps the answers behind the failure and forecast pages, for as long as the records stay the same.

They are kept in the process's memory: a page that wrote to the database would have to wait for a running import.
"""

import hashlib

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from django.utils import translation

from analytics.reports.base import Answer, Report
from analytics.reports.caveats import open_findings
from analytics.reports.forms import ReportForm
from records.catalogue.models import AircraftType, DeviceType, Unit, WeightedCounter
from records.journal import times
from records.journal.models import Head
from records.status.past import Past

# Figures also grow by the clock. A page says up to which moment it counts, and that is never longer ago than this.
KEPT_SECONDS = 15 * 60
ANSWERS = LocMemCache("zsl-answers", {"TIMEOUT": KEPT_SECONDS, "OPTIONS": {"MAX_ENTRIES": 100}})


def kept_answer(report: Report, form: ReportForm) -> Answer:
    """The report for a valid form: the one given a moment ago if nothing has changed since, or else a new one."""
    # Made before the records are read, so a save meanwhile leaves the answer under a key that is not asked for again.
    key = hashlib.sha256(repr((report.name, _question(form), _records(form))).encode()).hexdigest()
    made_at, answer = ANSWERS.get(key, (times.OPEN, None))
    now = times.now()
    if not made_at <= now <= made_at + KEPT_SECONDS:
        answer = report.answer(form)
        ANSWERS.set(key, (now, answer))
    return answer


def _question(form: ReportForm) -> object:
    user = form.user
    asked = [(name, str(value), getattr(value, "pk", None)) for name, value in sorted(form.cleaned_data.items())]
    return asked, user.pk, user.role, user.sees_everything, sorted(user.unit_ids), translation.get_language()


def _records(form: ReportForm) -> object:
    """Changes with anything that an answer rests on."""
    now = times.now()
    catalogue = [list(model.objects.order_by("pk").values_list()) for model in (DeviceType, AircraftType, Unit)]
    findings = [note.values for note in open_findings(form.user, form.cleaned_data, now)]
    day = times.local(now).date(), settings.TIME_ZONE
    return Head.read().hash, day, catalogue, WeightedCounter.by_type(), Past().basis, findings
