from analytics.missions.refresh import refresh
from analytics.missions.shipped import apply_shipped
from records.catalogue.models import AircraftType


def add() -> None:
    apply_shipped(AircraftType.objects.all())
    refresh()
