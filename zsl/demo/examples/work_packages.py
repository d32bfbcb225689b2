"""A simulated work package that is under way, and the grants under which the demo's technician signs."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from records.accounts.models import Grant, User
from records.catalogue.models import Aircraft, AircraftType
from records.planning.models import CardTemplate, Interval
from records.planning.packages.gathering import draft, gather
from records.planning.workcards import editing, signing

HOURS, DAYS = 100, 90
STEPS = [
    gettext_noop("Look over the airframe, blades and landing gear"),
    gettext_noop("Check the oil in the gearboxes"),
    gettext_noop("Check the fuel and oil filters"),
    gettext_noop("Grease the rotor head"),
    gettext_noop("Do a ground run, and note the readings"),
]


def add() -> None:
    technician = User.objects.get(username="technician")
    rights = {"may_sign": True, "may_defer": True, "may_release": True, "reference": _("Simulated authorisation")}
    for kind in AircraftType.objects.all():
        Grant.objects.create(
            user=technician, aircraft_type=kind, valid_until=timezone.localdate() + timedelta(730), **rights
        )
        template = CardTemplate.objects.create(
            name=_("Inspection of the %(type)s") % {"type": kind},
            kind="maintenance",
            aircraft_type=kind,
            code="P-100",
            steps="\n".join(map(_, STEPS)),
        )
        for task in Interval.objects.filter(aircraft_type=kind, kind="maintenance"):
            task.template = template
            task.save()

    own = Aircraft.objects.for_user(technician).filter(retired=False)
    busiest = max(own, key=lambda aircraft: len(draft(aircraft, HOURS, DAYS).lines))
    package, _new = gather(technician, busiest, HOURS, DAYS)
    for line in package.lines.filter(device=None, card__isnull=False)[:1]:
        assert line.card
        results = {f"result_{number}": "done" for number in range(1, len(STEPS) + 1)}
        card = editing.edit(technician, line.card.pk, line.card.version, results | {"findings": _("Nothing found.")})
        signing.sign_as(technician, card.pk, card.version)
