from celery import shared_task

from analytics.failures import watching
from analytics.failures.models import Watch
from records.derived import derived


@shared_task(name="zsl.refresh_alerts")
def refresh_alerts() -> None:
    watching.refresh()


@derived("Rebuilt the alerts of {} device types.")
def rebuild_alerts() -> int:
    Watch.objects.all().delete()
    return watching.refresh()
