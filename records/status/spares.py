"""Which devices can take another's place."""

from django.db.models import Q

from records.accounts.models import User
from records.catalogue.models import Device
from records.status.fitness import Fitness, fitness

MAX_SPARES = 200


def in_store_for(user: User, device: Device) -> list[tuple[Device, Fitness]]:
    """Devices of its type in its unit's store and then in the depot's, each with its fitness."""
    alike = Device.objects.for_user(user).loose().filter(type=device.type_id).exclude(pk=device.pk)
    near = alike.filter(Q(unit=device.unit_id) | Q(unit__is_depot=True))
    spares = list(near.select_related("type", "unit").order_by("unit__is_depot", "serial"))
    found = fitness([spare.pk for spare in spares])
    return [(spare, found[spare.pk]) for spare in spares]


def fit_spares(user: User, device: Device) -> list[Device]:
    """Those in store for it that are fit, with fit modules."""
    return [spare for spare, state in in_store_for(user, device) if state.fit][:MAX_SPARES]
