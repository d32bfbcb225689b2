"""A saved scenario as a report: its stored comparison with the baseline, which is not computed again."""

from typing import cast

from django import forms
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.forecasts import outlook_presentation
from analytics.forecasts.results import ScenarioComparison, ScenarioResult
from analytics.forecasts.scenario import ScenarioKind, changes, last_year
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked, ReportForm
from analytics.studies.models import Study
from records.accounts.models import User
from records.common.files.tables import Table
from records.common.web.charts import Chart
from records.errors import Refused


class ScenarioForm(ReportForm):
    """Asks for a saved scenario that the user may open."""

    study = forms.IntegerField(label=_("Number of the saved scenario"), min_value=1, max_value=2**63 - 1)

    def clean_study(self) -> Study:
        seen = Study.objects.for_user(self.user).filter(kind=ScenarioKind.name)
        if study := seen.filter(pk=self.cleaned_data["study"]).first():
            return study
        raise forms.ValidationError(gettext("There is no scenario with this number that you may open."))


def build(user: User, asked: Asked) -> ScenarioResult:
    """The scenario's stored answer. Raises `Refused` if it has none for this user."""
    study: Study = asked["study"]
    if refusal := study.refusal_for(user):
        raise Refused(refusal["message"])
    if (answer := study.answer_for(user)) is None:
        if study.state == "computing":
            raise Refused(gettext("This scenario is still being computed. Ask again in a moment."))
        raise Refused(gettext("This scenario has no answer that you may see. Open it and compute it again."))
    return {
        **cast(ScenarioComparison, answer),
        "study": {"id": study.pk, "name": study.name, "notes": study.notes, "version": study.version},
        "inputs": study.inputs,
        # The stored address would repeat only the baseline.
        "again": {
            "url": reverse("api-scenario", query={"study": study.pk}),
            "command": f"zsl report scenario --study={study.pk}",
        },
    }


def _notes(answer: Answer) -> Table:
    assumed = outlook_presentation.assumptions(answer)
    return about(answer, answer["study"]["notes"], *changes(answer["inputs"]), *answer["warnings"], *assumed)


def tables(answer: Answer) -> list[Table]:
    """The tables for a CSV file or a workbook."""
    return [*ScenarioKind().tables(answer["inputs"], answer), _notes(answer)]


def charts(answer: Answer) -> list[Chart]:
    """The charts of the scenario's page."""
    return [panel.chart for panel in ScenarioKind().show(answer["inputs"], answer).panels if panel.chart]


def brief(answer: Answer) -> list[Table]:
    """The tables for a terminal or a PDF."""
    yearly = [outlook_presentation.years_table(title, answer[key]) for key, title in ScenarioKind.parts().items()]
    return [last_year(answer), *yearly, _notes(answer)]
