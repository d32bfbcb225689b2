from typing import Any

from django.utils.translation import gettext_lazy as _

from records.common.jobs.models import Job
from records.common.jobs.running import job
from records.exchange import parcels
from records.exchange.models import Parcel


@job("exchange", _("Exchange file"))
def exchange(running: Job, parcel: int) -> dict[str, Any]:
    asked = Parcel.objects.get(pk=parcel)
    if asked.state != Parcel.State.DONE:
        parcels.process(asked, asked.path, running.report)
    if asked.incoming:
        parcels.discard(asked)
    return {"exchange_file": asked.pk, **asked.outcome}
