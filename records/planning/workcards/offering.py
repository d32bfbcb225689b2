"""Which work a user is offered a card for. The lists are only shorter: `open_card` decides what is allowed."""

from django.db.models import Q, QuerySet

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.journal.kinds import Kind
from records.planning.intervals.models import Interval
from records.planning.workcards.models import CardTemplate
from records.planning.workcards.opening import Source

UNIT_WORK = (Kind.MAINTENANCE, Kind.BULLETIN)


def is_offered(user: User, source: Source) -> bool:
    """The depot is offered everything. A unit is not offered the depot's templates, or tasks that need the depot."""
    if user.at_depot:
        return True
    if isinstance(source, CardTemplate):
        return source.kind in UNIT_WORK
    return not (isinstance(source, Interval) and source.needs_depot)


def own_templates(user: User) -> QuerySet[CardTemplate]:
    """The templates in use. For a unit's technician, just those of its own work on the types that it has."""
    templates = CardTemplate.objects.for_user(user).filter(active=True)
    if user.at_depot or not user.is_technician:
        return templates
    own_tasks = Interval.objects.filter(active=True, needs_depot=False)
    device_types = Device.objects.for_user(user).values("type")
    aircraft_types = Aircraft.objects.for_user(user).values("type")
    return templates.filter(
        Q(kind__in=UNIT_WORK) | Q(pk__in=own_tasks.values("template")),
        Q(device_type=None) | Q(device_type__in=device_types),
        Q(aircraft_type=None) | Q(aircraft_type__in=aircraft_types),
    )
