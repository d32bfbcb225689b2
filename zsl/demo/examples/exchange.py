"""A hand-over package of a simulated device, ready to download."""

from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.jobs.running import run_job
from records.exchange import exchange_files


def add() -> None:
    device = Device.objects.filter(modules__isnull=False).order_by("id").first()
    if device:
        author = User.objects.get(username="administrator")
        run_job(exchange_files.start(exchange_files.hand_over(author, device, _("Another depot (simulated)"))).job_id)
