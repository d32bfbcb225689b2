from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device, Unit
from records.catalogue.names import folded
from records.journal.kinds import Kind
from records.journal.models import Head
from records.planning.access import may_work_on
from records.planning.bulletins.models import Bulletin
from records.planning.intervals.models import Interval, IntervalKind
from records.planning.workcards.events import begun_work
from records.planning.workcards.locking import CardError, save
from records.planning.workcards.models import CardTemplate, WorkCard

Source = CardTemplate | Interval | Bulletin


def templates_for(device: Device) -> QuerySet[CardTemplate]:
    """Those that a card can be opened from by hand. A bulletin's card is opened from the bulletin."""
    suiting = CardTemplate.objects.filter(Q(device_type=None) | Q(device_type=device.type_id), active=True)
    return suiting.exclude(kind=Kind.BULLETIN)


@transaction.atomic
def open_card(actor: User, device: Device, source: Source, *, at: datetime | None = None) -> tuple[WorkCard, bool]:
    """A card for the work that `source` describes, and whether it is new: an unfinished one is not opened twice."""
    if not may_work_on(actor, device):
        raise PermissionDenied
    card = _drafted(device, source)
    card.unit = _working_unit(actor, device, card.kind)
    # The journal's lock also hands out the numbers, one at a time and without gaps.
    Head.lock()
    if card.revision:
        same = Q(revision=card.revision)
    else:
        same = Q(interval=card.interval) if card.interval else Q(template=card.template, interval=None)
    if twin := WorkCard.objects.workable_by(actor).unfinished().filter(same, device=device).first():
        return twin, False
    card.opened_by, card.opened_at = actor, at or timezone.now()
    card.year = timezone.localdate(card.opened_at).year
    card.sequence = (WorkCard.objects.filter(year=card.year).aggregate(last=Max("sequence"))["last"] or 0) + 1
    begun = begun_work(card, card.opened_at)
    card.started_at = begun.start if begun else card.opened_at.replace(microsecond=0)
    return save(actor, card), True


def _drafted(device: Device, source: Source) -> WorkCard:
    template = source if isinstance(source, CardTemplate) else source.template
    card = WorkCard(
        device=device, template=template, needs_second_signer=bool(template and template.needs_second_signer)
    )
    if isinstance(source, Bulletin):
        suits = source.applies_to(device.type_id, device.serial) and not source.withdrawn and bool(source.current)
        card.revision, card.kind, card.title = source.current, Kind.BULLETIN, source.title
        card.code = card.revision.code if card.revision else ""
    elif isinstance(source, Interval):
        if source.kind == IntervalKind.LIFE:
            raise CardError("life_limit", _("No work clears a life limit. Replace the device and retire it."))
        suits = source.active and source.device_type_id == device.type_id
        card.interval, card.kind, card.title, card.code = source, source.kind, source.name, source.code
    else:
        suits = templates_for(device).filter(pk=source.pk).exists()
        card.kind, card.title, card.code = source.kind, source.name, source.code
        card.interval = _task_cleared(card)
    if not suits:
        message = _("“%(work)s” does not apply to %(device)s.") % {"work": card.title, "device": device}
        raise CardError("not_applicable", message)
    texts = template.step_texts if template else [card.title]
    card.steps = [{"text": text, "result": "", "note": "", "by": ""} for text in texts]
    return card


def _task_cleared(card: WorkCard) -> Interval | None:
    if card.kind not in (Kind.SERVICE, Kind.MAINTENANCE):
        return None
    tasks = Interval.objects.filter(device_type=card.device.type_id, active=True).exclude(kind=IntervalKind.LIFE)
    if card.code:
        return next((task for task in tasks if folded(task.code) == folded(card.code)), None)
    return tasks.filter(is_main=True).first() if card.kind == Kind.SERVICE else None


def _working_unit(actor: User, device: Device, kind: str) -> Unit:
    """The depot works on devices without becoming their holder."""
    assert device.unit
    depots = Unit.objects.filter(is_depot=True)
    if actor.is_administrator:
        for_depot = kind not in (Kind.MAINTENANCE, Kind.BULLETIN) and not device.unit.is_depot
        return (depots.first() if for_depot else None) or device.unit
    return device.unit if device.unit_id in actor.unit_ids else depots.filter(id__in=actor.unit_ids)[0]
