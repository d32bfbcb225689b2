from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.common.web.forms import day_field
from records.logcards.forms import HoldingFilter
from records.store import figures


class PeriodFilter(HoldingFilter):
    """Narrows devices by type and holder, and their work to a period: by default the last 365 days."""

    since = day_field(pgettext_lazy("time", "From"))
    until = day_field(pgettext_lazy("time", "To"), is_end=True)

    def clean(self) -> None:
        asked = self.cleaned_data
        asked["until"] = asked.get("until") or timezone.now()
        asked["since"] = asked.get("since") or asked["until"] - timedelta(days=365)
        if asked["since"] > asked["until"]:
            self.add_error("until", _("The end is before the start."))

    def finished_work(self, user: User) -> list[figures.FinishedWork]:
        """The repairs and services that ended in the period."""
        return figures.finished_work(self.devices(user), self.cleaned_data["since"], self.cleaned_data["until"])
