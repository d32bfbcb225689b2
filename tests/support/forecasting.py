"""A history regular enough to forecast by hand, and a way to get a page whose answer is a job."""

from records.common.jobs.models import Job
from records.common.jobs.running import run_job
from tests.support.story import event, helicopter, tell

YEARS = range(2015, 2021)


def six_years():
    """At Unit 1, SK-1 007 flies 500 hours a year and fails three times, twice by its CP.

    Each failure waits 10 hours and is repaired in 14. Unit 2 holds the spare, SK-1 008.
    """
    helicopter("2015-01-01")
    events = [event("receive", "SK-1 008", "2015-01-01", unit="Unit 2")]
    for year in YEARS:
        for first, last in ("01", "02"), ("04", "05"), ("07", "08"), ("10", "12"):
            events.append(event("usage", "0601", f"{year}-{first}-01", f"{year}-{last}-28", hours=125, flights=60))
        for month, code in ("03", "CP"), ("06", "cp" if year == 2016 else "CP"), ("09", "CPP"):
            failed, back = f"{year}-{month}-01 00:00", f"{year}-{month}-02 00:00"
            events += [
                event("failure", "SK-1 007", failed, code=code),
                event("remove", "SK-1 007", failed, code="failed"),
                event("repair", "SK-1 007", f"{year}-{month}-01 10:00", back, unit="Unit 1"),
                event("install", "SK-1 007", back, into="0601", position="server"),
            ]
    tell(*events)


def run_waiting():
    for job in Job.objects.filter(state="waiting"):
        run_job(job.pk)


def finished(client, path, **asked):
    """The page once its job has run."""
    response = client.get(path, asked)
    if response.status_code != 302:
        return response
    run_waiting()
    return client.get(response.url)
