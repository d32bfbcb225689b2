from django.db import models

from records.catalogue.models import DeviceType


class Watch(models.Model):
    """One type's alert levels and repeat offenders over the whole fleet. Derived, and kept current by a task."""

    backed_up = False

    device_type = models.OneToOneField(DeviceType, models.CASCADE, primary_key=True, related_name="+")
    # Differs once the records, the day or the way of counting do.
    basis = models.CharField(max_length=200)
    counted_until = models.DateTimeField()
    position = models.BigIntegerField()
    findings = models.JSONField()

    def __str__(self) -> str:
        return str(self.device_type)
