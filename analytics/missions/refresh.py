"""Measures the aircraft that are out of date. What is pending follows from the database alone."""

from collections.abc import Collection, Mapping

from django.db.models import F, Q, QuerySet

from analytics.missions.definition import Definition, by_aircraft_type, definitions
from analytics.missions.layout import DOUBLE
from analytics.missions.measuring import Measured, measure
from analytics.missions.models import Measurement
from records.catalogue.models import Aircraft
from records.common.bulk import batches
from records.journal import indexes, times
from records.journal.kinds import Kind
from records.journal.models import Head, Stay

Systems = Mapping[int | None, Definition]
ARRAYS = ["combinations", "elements", "present_combinations", "present_elements", "outages"]
STORED = ["revision", "journal_position", "basis", "counted_until", "steady_until", *ARRAYS]
# Devices move between aircraft, so a larger batch builds fewer timelines twice.
BATCH = 1000


def current(systems: Systems) -> Q:
    """Aircraft whose measurement shows what is down in them now."""
    same_system = Q(pk__in=[])
    for definition in set(systems.values()):
        same_system |= Q(type__in=definition.type_ids, measurement__basis=definition.basis)
    in_time = times.holds_now("measurement__counted_until", "measurement__steady_until")
    return same_system & in_time & Q(measurement__revision=F("revision"))


def stale(systems: Systems) -> QuerySet[Aircraft]:
    """The aircraft of these systems that have no up-to-date measurement."""
    # A device's own usage total is spread over all its stays, so a flight elsewhere can move its hours here.
    with_totals = indexes.of_kinds([Kind.USAGE]).filter(device__isnull=False).values("device")
    respread = Stay.objects.filter(
        device__in=with_totals, device__revision__gt=F("aircraft__measurement__journal_position")
    )
    fresh = Aircraft.objects.filter(current(systems)).exclude(id__in=respread.values("aircraft"))
    return Aircraft.objects.filter(type__in=systems).exclude(id__in=fresh)


def refresh(aircraft_ids: Collection[int] | None = None) -> int:
    """Measure the stale aircraft, among `aircraft_ids` if given, and return how many there were.

    Revisions and systems are read before the journal. So whatever changes meanwhile leaves its aircraft stale,
    and any number of these can run at once, in any order.
    """
    systems, as_of = by_aircraft_type(definitions()), Head.read().number
    among = stale(systems) if aircraft_ids is None else stale(systems).filter(id__in=aircraft_ids)
    found = list(among.order_by("unit", "id").values_list("id", "type", "revision"))
    for batch in batches(found, BATCH):
        until, chosen = times.now(), {pk: systems[kind] for pk, kind, _ in batch}
        revisions = {pk: revision for pk, _, revision in batch}
        rows = [
            _row(one, revisions[one.aircraft], as_of, chosen[one.aircraft], until) for one in measure(chosen, until)
        ]
        Measurement.objects.bulk_create(
            rows, batch_size=50, update_conflicts=True, unique_fields=["aircraft"], update_fields=STORED
        )
    return len(found)


def waiting() -> QuerySet[Aircraft]:
    """All aircraft that wait to be measured, by unit."""
    return stale(by_aircraft_type(definitions())).order_by("unit", "id")


def discard() -> None:
    """Delete all measurements."""
    Measurement.objects.all().delete()


def _row(measured: Measured, revision: int, as_of: int, definition: Definition, until: int) -> Measurement:
    return Measurement(
        aircraft_id=measured.aircraft,
        revision=revision,
        journal_position=as_of,
        basis=definition.basis,
        counted_until=until,
        steady_until=measured.steady_until,
        **{name: getattr(measured, name).astype(DOUBLE).tobytes() for name in ARRAYS},
    )
