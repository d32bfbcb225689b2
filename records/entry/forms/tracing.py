"""The form that traces an aircraft's defect to one of its devices."""

from collections.abc import Iterator
from dataclasses import replace

from django.urls import reverse
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft
from records.common.web import typed
from records.drafts.proposals import Proposal
from records.entry import standing
from records.entry.forms.defects import AboutDefect
from records.entry.forms.fitting import Failure
from records.status.fitness import fitness_of


class Trace(AboutDefect, Failure):
    """Records the device's failure under the defect's number, and leads on to the swap."""

    slug, icon, leader = "trace", "magnifying-glass", "device"
    title = pgettext_lazy("job", "Trace a defect")
    subtitle = _("A device is the cause. This records its failure, and offers the swap that rectifies the defect.")
    followers = (*Failure.followers, "defect", "start", "description")
    field_order = ["device", "defect"]

    reference = None  # type: ignore[assignment]

    def defective_aircraft(self) -> Aircraft | None:
        return self.known_device.aircraft if self.known_device else self.named_aircraft

    def prepare(self) -> None:
        super().prepare()
        self.fields["start"].label = gettext("failed since")
        if defect := self.offer_defects():
            self.fields["start"].initial = typed.typed_text(defect.event.start)
            self.fields["description"].initial = defect.event.description

    def verify(self) -> None:
        super().verify()
        item, defect = self.cleaned_data["device"], self.defects[self.cleaned_data["defect"]]
        stay = standing.stay_at(item.device, defect.event.start) if item.device else None
        if not stay or stay.aircraft_id != defect.aircraft_id:
            self.add_error("device", gettext("%(item)s was not aboard when the defect was found.") % {"item": item})

    def proposals(self) -> Iterator[Proposal]:
        # One fault is one failure, though it was reported both ways.
        if fitness_of(self.cleaned_data["device"].device).failures:
            return
        for proposal in super().proposals():
            yield replace(proposal, event={**(proposal.event or {}), "reference": self.cleaned_data["defect"]})

    def next_page(self) -> str:
        device, aircraft = self.cleaned_data["device"], self.defective_aircraft()
        asked = {"device": str(device), "aboard": str(aircraft), "defect": self.cleaned_data["defect"]}
        return reverse("record-job", args=["swap"], query=asked)
