"""A repair protocol, attached to the latest repair of a device that the technician's unit holds."""

from django.utils.translation import gettext as _

from records.accounts.models import User
from records.common.files.formats import formatted
from records.common.pdf.document import Document
from records.documents.attaching import attach
from records.journal.models import Event


def add() -> None:
    technician, depot = User.objects.get(username="technician"), User.objects.get(username="depot")
    repairs = Event.objects.in_force().filter(kind="repair", end__isnull=False, device__unit__in=technician.unit_ids)
    if not (repair := repairs.order_by("-start", "pk").first()):
        return
    title = _("Repair protocol (simulated)")
    protocol = Document(title, repair.device)
    protocol.facts(
        [
            (_("Repaired by"), repair.unit),
            (_("Repair began"), formatted(repair.start, "time")),
            (_("Repair ended"), formatted(repair.end, "time")),
        ]
    )
    protocol.paragraph(_("The device was tested on the bench after its repair, and passed."))
    attach(depot, repair, _("repair-protocol.pdf"), [protocol.render()], title)
