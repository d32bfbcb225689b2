from django.db import models
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Device


class Tally(models.Model):
    """One device's counts by year, holder and aircraft type. Derived: `zsl rebuild` makes it anew.

    They sit in one row so that it is replaced atomically, and a report reads one row a device.
    """

    backed_up = False

    device = models.OneToOneField(
        Device, models.CASCADE, primary_key=True, related_name="tally", verbose_name=_("device")
    )
    revision = models.BigIntegerField(_("up to submission"))
    # The time zone and the array's layout: a tally made under another is stale.
    basis = models.CharField(max_length=100)
    # Seconds since 1970. From `counted_until` to `steady_until`, the clock only lengthens the present activity.
    counted_until = models.BigIntegerField()
    steady_until = models.BigIntegerField()
    # Empty for a retired device.
    present_activity = models.SmallIntegerField(null=True)
    present_unit = models.BigIntegerField(null=True)
    present_aircraft_type = models.BigIntegerField(null=True)
    present_airframe_work = models.BooleanField(default=False)
    # As `analytics.tallies.packing.packed` gives them.
    rows = models.BinaryField()

    class Meta:
        verbose_name = _("yearly results")
        verbose_name_plural = _("yearly results")

    def __str__(self) -> str:
        return str(self.device)
