"""The shipped system on every aircraft type, with its positions named as the simulated fleet names them."""

from analytics.missions.editing import PositionForm
from analytics.missions.refresh import refresh
from analytics.missions.shipped import apply_shipped
from records.catalogue.models import AircraftType
from zsl.demo.catalogue import EQUIPMENT


def add() -> None:
    names = {one.type: one.position for one in EQUIPMENT.values()}
    for position in apply_shipped(AircraftType.objects.all()).positions.all():
        # A control panel or a screen will do, whichever the aircraft's type has.
        expected = None if position.name == "panel" else position.device_type_id
        renamed = {"name": names[str(position.device_type)], "device_type": expected}
        essential = position.name == "vhf"
        PositionForm(renamed | {"essential": essential}, instance=position).store()
    refresh()
