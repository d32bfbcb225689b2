from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, Item, Unit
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


def source_name(source: Source) -> str:
    """How a page's address and form name what a card is for, such as "interval-3"."""
    if isinstance(source, CardTemplate):
        return f"template-{source.pk}"
    return f"bulletin-{source.pk}" if isinstance(source, Bulletin) else f"interval-{source.pk}"


def opening_url(item: Item, source: str = "") -> str:
    """The page that opens a card for the item, with a `source` such as "interval-3" already chosen."""
    name = "open-work-card" if isinstance(item, Device) else "open-aircraft-work-card"
    return reverse(name, args=[item.pk], query={"source": source} if source else None)


def templates_for(item: Item) -> QuerySet[CardTemplate]:
    """Those that a card can be opened from by hand. A bulletin's card is opened from the bulletin."""
    templates = CardTemplate.objects.filter(active=True).exclude(kind=Kind.BULLETIN)
    if isinstance(item, Aircraft):
        return templates.filter(aircraft_type=item.type_id, aircraft_type__isnull=False)
    return templates.filter(Q(device_type=None) | Q(device_type=item.type_id), aircraft_type=None)


def depot_of(user: User) -> Unit | None:
    """The depot in whose name the user works. An administrator works in that of the first."""
    depots = Unit.objects.filter(is_depot=True)
    return (depots if user.is_administrator else depots.filter(id__in=user.unit_ids)).first()


def depot_only(card: WorkCard) -> str:
    """What to tell a user who does not work in a depot's name."""
    return _("Only the depot can do and sign off “%(work)s”.") % {"work": card.title}


@transaction.atomic
def open_card(actor: User, item: Item, source: Source, *, at: datetime | None = None) -> tuple[WorkCard, bool]:
    """A card for the work that `source` describes, and whether it is new: an unfinished one is not opened twice."""
    if not may_work_on(actor, item):
        raise PermissionDenied
    card = _drafted(item, source)
    card.unit = _working_unit(actor, card)
    # The journal's lock also hands out the numbers, one at a time and without gaps.
    Head.lock()
    if card.revision:
        same = Q(revision=card.revision)
    else:
        same = Q(interval=card.interval) if card.interval else Q(template=card.template, interval=None)
    if twin := WorkCard.objects.workable_by(actor).unfinished().of(item).filter(same).first():
        return twin, False
    card.opened_by, card.opened_at = actor, at or timezone.now()
    card.year = timezone.localdate(card.opened_at).year
    card.sequence = (WorkCard.objects.filter(year=card.year).aggregate(last=Max("sequence"))["last"] or 0) + 1
    begun = begun_work(card, card.opened_at)
    card.started_at = begun.start if begun else card.opened_at.replace(microsecond=0)
    return save(actor, card), True


def _drafted(item: Item, source: Source) -> WorkCard:
    template = source if isinstance(source, CardTemplate) else source.template
    card = WorkCard(template=template, needs_second_signer=bool(template and template.needs_second_signer))
    if isinstance(item, Device):
        card.device = item
    else:
        card.aircraft = item
    if isinstance(source, Bulletin):
        suits = source.applies_to(item) and not source.withdrawn and bool(source.current)
        card.revision, card.kind, card.title = source.current, Kind.BULLETIN, source.title
        card.code = card.revision.code if card.revision else ""
    elif isinstance(source, Interval):
        if source.kind == IntervalKind.LIFE:
            raise CardError("life_limit", _life_limit_message(item))
        suits = _tasks_of(item).filter(pk=source.pk).exists()
        card.interval, card.kind, card.title, card.code = source, _kind_of_work(source), source.name, source.code
    else:
        suits = templates_for(item).filter(pk=source.pk).exists()
        card.kind, card.title, card.code = source.kind, source.name, source.code
        card.interval = _task_cleared(card)
    if not suits:
        message = _("“%(work)s” does not apply to %(device)s.") % {"work": card.title, "device": item}
        raise CardError("not_applicable", message)
    texts = template.step_texts if template else [card.title]
    card.steps = [{"text": text, "result": "", "note": "", "by": ""} for text in texts]
    return card


def _life_limit_message(item: Item) -> str:
    if isinstance(item, Aircraft):
        return _("No work clears a life limit. Only an extension moves it.")
    return _("No work clears a life limit. Replace the device and retire it.")


def _kind_of_work(task: Interval) -> str:
    """The journal knows a service only on a device. On an aircraft it is maintenance."""
    if task.kind == IntervalKind.SERVICE and task.item_model is Aircraft:
        return Kind.MAINTENANCE
    return task.kind


def _tasks_of(item: Item) -> QuerySet[Interval]:
    tasks = Interval.objects.filter(active=True).exclude(kind=IntervalKind.LIFE)
    if isinstance(item, Device):
        return tasks.filter(device_type=item.type_id)
    return tasks.filter(aircraft_type=item.type_id, device_type=None)


def _task_cleared(card: WorkCard) -> Interval | None:
    """The task that a card from a bare template clears."""
    if card.kind not in (Kind.SERVICE, Kind.MAINTENANCE, Kind.OVERHAUL):
        return None
    tasks = _tasks_of(card.item)
    by_code = next((task for task in tasks if folded(task.code) == folded(card.code)), None)
    if card.kind == Kind.OVERHAUL:
        return by_code or tasks.filter(kind=IntervalKind.OVERHAUL).first()
    if card.kind == Kind.SERVICE and not card.code:
        return tasks.filter(is_main=True).first()
    return by_code


def _working_unit(actor: User, card: WorkCard) -> Unit:
    """The depot works on devices and aircraft without becoming their holder."""
    holder, depot = card.item.unit, depot_of(actor)
    assert holder
    may_act_for_holder = actor.is_administrator or holder.pk in actor.unit_ids
    if holder.is_depot and may_act_for_holder:
        return holder
    if card.needs_depot and not depot:
        raise CardError("needs_depot", depot_only(card))
    is_depot_work = actor.is_administrator and card.kind not in (Kind.MAINTENANCE, Kind.BULLETIN)
    if depot and (card.needs_depot or is_depot_work or not may_act_for_holder):
        return depot
    return holder
