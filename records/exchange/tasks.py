from django.utils.translation import gettext_lazy as _

from records.common.jobs.models import Job
from records.common.jobs.running import job
from records.exchange import exchange_files
from records.exchange.models import Parcel


@job("exchange", _("Exchange file"))
def exchange(running: Job, parcel: int) -> dict[str, object]:
    """Write or import an exchange file. Stored jobs name its id `parcel`."""
    asked = Parcel.objects.get(pk=parcel)
    if asked.state != Parcel.State.DONE:
        exchange_files.process(asked, asked.path, running.report)
    if asked.incoming:
        exchange_files.discard(asked)
    return {"exchange_file": asked.pk, **asked.outcome}
