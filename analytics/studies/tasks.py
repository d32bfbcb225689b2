from django.utils.translation import gettext_lazy as _

from analytics.studies.saving import compute
from records.common.jobs.models import Job
from records.common.jobs.running import job


@job("study", _("Computing a study"))
def compute_study(running: Job, study: int, version: int) -> dict[str, int]:
    """Compute one version of a study in the background."""
    compute(study, version, running.report)
    return {"study": study}
