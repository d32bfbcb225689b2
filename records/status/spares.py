"""Which devices can take another's place."""

from django.db.models import Q

from records.accounts.models import User
from records.catalogue.models import Device
from records.status.fitness import fitness

MAX_SPARES = 200


def fit_spares(user: User, device: Device) -> list[Device]:
    """Devices of its type that are fit, with fit modules, in its unit's store and then in the depot's."""
    alike = Device.objects.for_user(user).loose().filter(type=device.type_id).exclude(pk=device.pk)
    near = alike.filter(Q(unit=device.unit_id) | Q(unit__is_depot=True))
    spares = list(near.select_related("type", "unit").order_by("unit__is_depot", "serial"))
    found = fitness([spare.pk for spare in spares])
    return [spare for spare in spares if found[spare.pk].fit][:MAX_SPARES]
