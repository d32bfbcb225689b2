"""The long reports of the pages, as jobs that are reused while the question and the records stay the same."""

import hashlib
import json
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db.models import Max
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from analytics.calculators import plain
from analytics.forecasts import outlook, reliability
from analytics.forecasts.reports import FORECAST, RELIABILITY
from analytics.forecasts.stamps import Progress
from analytics.reports.base import Answer, Report
from analytics.reports.forms import ReportForm
from records.accounts.models import User
from records.catalogue.models import DeviceType
from records.common.jobs.models import Job
from records.common.jobs.running import enqueue
from records.common.web.converters import id_in
from records.errors import Refused
from records.journal.selectors import submission_at
from records.planning.models import Interval

LONG: dict[str, tuple[Report, Callable[[User, dict[str, Any], Progress], Mapping[str, object]]]] = {
    FORECAST.name: (FORECAST, outlook.build),
    RELIABILITY.name: (RELIABILITY, reliability.build),
}
MOST_UNFINISHED = 5
KEPT_FOR = timedelta(days=7)


def run_for(report: Report, form: ReportForm, wanted: str = "") -> Job:
    """The run numbered `wanted` if it answers this question, else one that is up to date, else a new one."""
    user, asked = form.user, {name: str(value) for name, value in form.data.items()}
    units = None if user.sees_everything else sorted(user.unit_ids)
    question = _digest(asked, units, translation.get_language())
    mine = Job.objects.filter(owner=user, name__in=LONG)
    same = mine.filter(name=report.name, arguments__question=question)
    if (pk := id_in(wanted)) and (found := same.filter(pk=pk).first()):
        return found
    records = _records()
    if found := same.filter(arguments__records=records).exclude(state=Job.State.FAILED).first():
        return found
    over = [Job.State.DONE, Job.State.FAILED]
    if mine.exclude(state__in=over).count() >= MOST_UNFINISHED:
        raise Refused(_("Several of your reports are still being computed. Try again when they are done."))
    mine.filter(state__in=over, updated_at__lt=timezone.now() - KEPT_FOR).delete()
    return enqueue(report.name, user, asked=asked, question=question, records=records)


def is_outdated(run: Job) -> bool:
    """Whether the journal has entries that a new run of the same question would count."""
    known_at = run.result.get("known_at")
    latest = submission_at(datetime.fromisoformat(known_at) if known_at else None)
    return "position" not in run.arguments["asked"] and run.result["journal_position"] < latest


def compute(running: Job, asked: dict[str, Any], **_keys: str) -> Answer:
    """Build a job's report, as JSON in the active language."""
    report, build = LONG[running.name]
    form = report.form(asked, user=running.actor)
    if not form.is_valid():
        raise Refused(" ".join(str(text) for texts in form.errors.values() for text in texts))
    return plain(build(form.user, form.cleaned_data, running.report), _)


def _records() -> str:
    """Changes with anything that an answer depends on. The running year grows by the clock, hence the date."""
    plans = Interval.history.aggregate(last=Max("history_id"))["last"]
    types = list(DeviceType.objects.order_by("id").values_list("name", "clock"))
    return _digest(submission_at(), str(timezone.localdate()), settings.TIME_ZONE, plans, types)


def _digest(*parts: object) -> str:
    # The prefix keeps SQLite from reading a digest as a JSON number.
    return "sha256:" + hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()
