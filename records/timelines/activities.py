from django.db import models
from django.utils.translation import pgettext_lazy


class Activity(models.IntegerChoices):
    """What a device is doing. Where several apply, the highest number wins.

    Tallies are stored by these numbers: after changing them, run `zsl rebuild`.
    """

    STORED = 0, pgettext_lazy("activity", "in store")
    STANDBY = 1, pgettext_lazy("activity", "on standby")
    FLIGHT = 2, pgettext_lazy("activity", "in flight")
    MAINTENANCE = 3, pgettext_lazy("activity", "in maintenance")
    FAILED = 4, pgettext_lazy("activity", "failed")
    DIAGNOSIS = 5, pgettext_lazy("activity", "in diagnosis")
    SERVICE = 6, pgettext_lazy("activity", "being serviced")
    REPAIR = 7, pgettext_lazy("activity", "in repair")

    @property
    def slug(self) -> str:
        return self.name.lower()


COUNT = len(Activity)
# Fit for use. State models may choose otherwise; pages without a model go by this.
FIT = (Activity.STORED, Activity.STANDBY, Activity.FLIGHT)
