"""A repair protocol, attached to the latest repair of a device that the technician's unit holds."""

from django.utils import translation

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
    title = "Protokół naprawy (symulowany)"
    with translation.override("pl"):
        protocol = Document(title, repair.device)
        protocol.facts(
            [
                ("Wykonawca", repair.unit),
                ("Początek pracy", formatted(repair.start, "time")),
                ("Koniec pracy", formatted(repair.end, "time")),
            ]
        )
        protocol.paragraph("Urządzenie po naprawie sprawdzono na stanowisku kontrolnym. Wynik pozytywny.")
        attach(depot, repair, "protokół-naprawy.pdf", [protocol.render()], title)
