"""The stored due points of bulletins that repeat or go by use."""

from django.db import models

from records.catalogue.models import Aircraft, Device
from records.planning.bulletins.models import Bulletin
from records.planning.intervals.points import Mark, Point


class BulletinPoint(Point, Mark):
    """When one bulletin next falls due on one device or aircraft, and what that was computed from."""

    # It has one of these two.
    device = models.ForeignKey(Device, models.CASCADE, null=True, related_name="+", db_index=False)
    aircraft = models.ForeignKey(Aircraft, models.CASCADE, null=True, related_name="+", db_index=False)
    bulletin = models.ForeignKey(Bulletin, models.CASCADE, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["device", "bulletin"], name="bulletin_point"),
            models.UniqueConstraint(fields=["aircraft", "bulletin"], name="aircraft_bulletin_point"),
        ]

    def __str__(self) -> str:
        return f"{self.device or self.aircraft}: {self.bulletin}"
