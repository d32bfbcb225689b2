"""A simulated work package that is under way, and the grants under which the demo's technician signs."""

from datetime import timedelta

from django.utils import timezone

from records.accounts.models import Grant, User
from records.catalogue.models import Aircraft, AircraftType
from records.planning.models import CardTemplate, Interval
from records.planning.packages.gathering import draft, gather
from records.planning.workcards import editing, signing

HOURS, DAYS = 100, 90
STEPS = [
    "Obejrzeć płatowiec, łopaty i podwozie",
    "Sprawdzić poziom oleju w przekładniach",
    "Sprawdzić filtry paliwa i oleju",
    "Nasmarować głowicę wirnika",
    "Wykonać próbę naziemną i wpisać parametry",
]


def add() -> None:
    technician = User.objects.get(username="technician")
    rights = {"may_sign": True, "may_defer": True, "may_release": True, "reference": "Upoważnienie symulowane"}
    for kind in AircraftType.objects.all():
        Grant.objects.create(
            user=technician, aircraft_type=kind, valid_until=timezone.localdate() + timedelta(730), **rights
        )
        template = CardTemplate.objects.create(
            name=f"Przegląd {kind}", kind="maintenance", aircraft_type=kind, code="P-100", steps="\n".join(STEPS)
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
        card = editing.edit(technician, line.card.pk, line.card.version, results | {"findings": "Bez uwag."})
        signing.sign_as(technician, card.pk, card.version)
