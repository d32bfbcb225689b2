import pytest

from records.catalogue.models import Aircraft, Device, Unit
from records.journal.models import Stay
from records.journal.placements import COLUMNS, PRESENT, rebuild_placements
from tests.support.story import device


def places():
    present = [sorted(model.objects.values_list("id", *names)) for model, names in PRESENT.items()]
    return present, sorted(Stay.objects.values_list(*COLUMNS), key=str)


def repeat_a_stay(**changes):
    stay = Stay.objects.filter(device__isnull=False).earliest("id")
    Stay.objects.create(**{name: getattr(stay, name) for name in COLUMNS} | changes)


def place_a_device_with_no_events():
    Device.objects.filter(serial="unused").update(unit=Unit.named("Unit 1"), position="server")
    repeat_a_stay(device_id=Device.objects.get(serial="unused").pk)


@pytest.mark.parametrize(
    "damage",
    [
        lambda: Stay.objects.all().delete(),
        lambda: Stay.objects.filter(device=None).update(unit=Unit.named("Unit 2")),
        lambda: Stay.objects.filter(device=device("SK-1 007")).update(end=None),
        lambda: Device.objects.update(aircraft=None, retired=True),
        lambda: Aircraft.objects.update(type=None),
        repeat_a_stay,
        place_a_device_with_no_events,
    ],
)
def test_a_rebuild_mends_any_stored_place(small_fleet, damage):
    Device.objects.create(type=device("SK-1 007").type, serial="unused")
    right = places()
    damage()
    assert places() != right
    rebuild_placements()
    assert places() == right


def test_places_that_are_right_are_not_written_again(small_fleet):
    rows = set(Stay.objects.values_list("id"))
    rebuild_placements()
    assert set(Stay.objects.values_list("id")) == rows
