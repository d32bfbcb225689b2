"""A saved scenario: the forecast with some changes, beside the forecast without them."""

import calendar
from datetime import date
from statistics import fmean
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext, pgettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analytics.failures.links import Links
from analytics.forecasts import outlook, outlook_presentation
from analytics.forecasts.forms import MOST_HORIZON, MOST_SEED, ForecastForm, rate_field
from analytics.forecasts.past import read_past
from analytics.forecasts.results import ScenarioComparison
from analytics.forecasts.stamps import Source
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.forecast import Basis, RateCut, Scenario, compare
from analytics.reports.units import Number, Share
from analytics.studies.editor import Rows, Sheet
from analytics.studies.fields import Catalogued, Whole
from analytics.studies.kinds import Answer, Example, Inputs, Kind, Panel, Presentation, Progress, Tile
from records.accounts.models import User
from records.catalogue.models import DeviceType, Unit
from records.catalogue.names import folded
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.common.web.forms import MomentField
from records.journal.times import FIRST_YEAR, LAST_YEAR

QUESTION = ("device_type", "unit", "from", "to", "horizon", "mission_hours", "seed", "rate")
FACTORS = ("flying_factor", "repair_factor", "waiting_factor")
NO_CHANGE = gettext_noop("This scenario changes nothing. Cut a failure rate, or change one of the other values.")


class Day(MomentField):
    """A typed date, kept as ISO text."""

    def prepare_value(self, value: Any) -> object:
        try:
            return formatted(date.fromisoformat(value), "date")
        except (TypeError, ValueError):
            return value

    def to_python(self, value: Any) -> Any:
        moment = super().to_python(value)
        return moment and timezone.localdate(moment).isoformat()


class CutSheet(Sheet):
    """A cut in the rate of one failure code."""

    code = forms.CharField(label=_("Failure code"), max_length=200)
    by = Share(label=_("Share of its failures removed"))
    start = Day(label=_("Starting on"), widget=forms.TextInput({"placeholder": "2030-01-01"}))
    rollout_years = Number(label=_("Roll-out, years"), initial=0, min_value=0, max_value=100)


def _factor(label: Any) -> Number:
    return Number(
        label=label, initial=1, min_value=0, max_value=100, help_text=_("1 is no change; 0.8 is a fifth less.")
    )


class ScenarioSheet(Sheet):
    """The editor of a scenario."""

    device_type = Catalogued(DeviceType, label=_("Device type"))
    unit = Catalogued(Unit, label=_("Unit"), required=False)
    locals()["from"] = Whole(label=_("Records from year"), required=False, min_value=FIRST_YEAR, max_value=LAST_YEAR)
    to = Whole(label=_("Records to year"), required=False, min_value=FIRST_YEAR, max_value=LAST_YEAR)
    horizon = Whole(label=_("Years to forecast"), initial=10, min_value=1, max_value=MOST_HORIZON)
    mission_hours = Number(label=_("Mission hours"), initial=1, min_value=0, max_value=100_000)
    cuts = Rows(CutSheet, label=_("Cuts in failure rates"), add=_("Add a cut"), most=50, compact=True)
    flying_factor = _factor(_("Flying hours, times"))
    repair_factor = _factor(_("Repair time, times"))
    waiting_factor = _factor(_("Wait for repair, times"))
    service_interval_days = Number(
        label=_("New service interval, days"),
        required=False,
        min_value=1,
        max_value=36_500,
        help_text=_("If empty, it stays as it is."),
    )
    rate = rate_field()
    seed = Whole(
        label=_("Random seed"),
        initial=0,
        min_value=0,
        max_value=MOST_SEED,
        help_text=_("The same seed gives the same forecast."),
    )

    def adapt(self) -> None:
        if not self.user.sees_everything and isinstance(unit := self.fields["unit"], Catalogued):
            unit.offer(Unit.objects.filter(id__in=self.user.unit_ids))


def _new_cp_module() -> Inputs:
    cut = {"code": "CP", "by": 0.8, "start": f"{timezone.localdate().year + 1}-01-01", "rollout_years": 2}
    return {"device_type": "SK-1", "cuts": [cut]}


class ScenarioKind(Kind):
    """The kind of study that compares a changed forecast with its baseline."""

    name = "scenario"
    title = _("Forecast scenario")
    summary = _("What a change in failure rates, flying, repair time or service interval would do in the years ahead.")
    editor = ScenarioSheet
    examples = [
        Example(
            "cp-module",
            _("Replacing the SK-1's CP module"),
            _(
                "The Air Force Institute of Technology found that failures of the CP module weighed on the SK-1 "
                "server's readiness, and replaced it with a design whose power supply fails less often. Its paper "
                "does not say by how much. The cut of 80%, its start next January and the two-year roll-out are "
                "our assumptions. Everything else comes from this site's records."
            ),
            _new_cp_module,
        )
    ]

    def uses_records(self, inputs: Inputs) -> bool:
        return True

    def check(self, inputs: Inputs, user: User) -> None:
        _asked(inputs, user)
        if not inputs["cuts"] and not inputs["service_interval_days"] and all(inputs[name] == 1 for name in FACTORS):
            raise Refusal(NO_CHANGE)

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        asked = _asked(inputs, user)
        source = Source.fixed(user, asked)
        past = read_past(source)
        progress(0.3)
        basis = past.basis()
        outcome = compare(
            basis,
            _scenario(inputs, basis),
            years=outlook.years_ahead(source, basis),
            runs=outlook.RUNS,
            progress=lambda share: progress(0.3 + 0.7 * share),
            **{name: asked[name] for name in ("mission_hours", "confidence", "seed")},
        )
        reasons = outcome.baseline.reasons | outcome.scenario.reasons
        comparison: ScenarioComparison = {
            **outlook.heading(source),
            "basis": outlook.summary(past, basis),
            "recorded": outlook.recorded(past, asked["mission_hours"]),
            "baseline": outlook.by_year(past, outcome.baseline),
            "scenario": outlook.by_year(past, outcome.scenario),
            "difference": outlook.bands_by_year(past, outcome.baseline.years, outcome.difference, reasons),
            "warnings": outlook.warnings(past, outcome.scenario),
        }
        return dict(comparison)

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        links = Links({name: inputs[name] or "" for name in ("device_type", "unit")})
        futures = {gettext("Without the change"): answer["baseline"], gettext("With the change"): answer["scenario"]}
        known = [name for name in outlook.FIGURES if answer["difference"][0][name]]
        assumed = outlook_presentation.assumptions(answer)
        panels = [
            *(Panel(chart=outlook_presentation.chart(name, answer["recorded"], futures, links)) for name in known),
            Panel(
                table=last_year(answer),
                wide=True,
                hint=_("Both forecasts meet the same luck, so the band of the difference shows the change alone."),
            ),
            Panel(
                template="forecasts/changes.html", context={"changes": changes(inputs), "assumed": assumed}, wide=True
            ),
        ]
        return Presentation(_tiles(answer, known), panels, answer["warnings"])

    @staticmethod
    def parts() -> dict[str, str]:
        return {
            "difference": pgettext("forecast", "Difference"),
            "scenario": gettext("With the change"),
            "baseline": gettext("Without the change"),
        }

    def tables(self, inputs: Inputs, answer: Answer) -> list[Table]:
        return [outlook_presentation.years_table(title, answer[key], full=True) for key, title in self.parts().items()]


def _asked(inputs: Inputs, user: User) -> dict[str, Any]:
    form = ForecastForm({name: inputs.get(name) for name in QUESTION}, user=user)
    for name, (message, *_others) in form.errors.items():
        raise Refusal(str(message).replace("%", "%%"), where=name)
    return form.cleaned_data


def _scenario(inputs: Inputs, basis: Basis) -> Scenario:
    spelt = {folded(code): code for code in basis.failures}
    cuts = [
        RateCut(spelt.get(folded(cut["code"]), cut["code"]), cut["by"], _in_years(cut["start"]), cut["rollout_years"])
        for cut in inputs["cuts"]
    ]
    days = inputs["service_interval_days"]
    return Scenario(cuts, service_interval=days and days * 24, **{name: inputs[name] for name in FACTORS})


def _in_years(text: str) -> float:
    day = date.fromisoformat(text)
    return day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))


def changes(inputs: Inputs) -> list[str]:
    """What a scenario changes, a line for each."""
    lines = [
        gettext("Failures coded %(code)s fall by %(share)s, starting on %(day)s. Roll-out, in years: %(years)s.")
        % {
            "code": cut["code"],
            "share": formatted(cut["by"], "level"),
            "day": formatted(date.fromisoformat(cut["start"]), "date"),
            "years": formatted(cut["rollout_years"], "exact"),
        }
        for cut in inputs["cuts"]
    ]
    changed = [name for name in FACTORS if inputs[name] != 1]
    if inputs["service_interval_days"]:
        changed.append("service_interval_days")
    return lines + [f"{ScenarioSheet.base_fields[name].label}: {formatted(inputs[name], 'exact')}" for name in changed]


def _tiles(answer: Answer, known: list[str]) -> list[Tile]:
    tiles, year = [], answer["scenario"][-1]["year"]
    for name in ("functional_readiness", "task_reliability", "failures", "depot_hours"):
        if name in known:
            column = outlook_presentation.columns()[name]
            old, new = (formatted(answer[key][-1][name]["value"], column.style) for key in ("baseline", "scenario"))
            tiles.append(Tile(f"{column.label}, {year}", new, f"{gettext('Without the change')}: {old}"))
    return tiles


def last_year(answer: Answer) -> Table:
    """As text, since each row has its own style."""
    columns = [
        Column("figure", pgettext_lazy("forecast", "Figure")),
        Column("baseline", gettext("Without the change"), "number"),
        Column("scenario", gettext("With the change"), "number"),
        Column("difference", pgettext("forecast", "Difference"), "number"),
        Column("band", pgettext("forecast", "Band"), "number"),
        Column("mean", gettext("Mean difference, all years"), "number"),
    ]
    last = answer["difference"][-1]
    rows: list[list[object]] = []
    for name, label, style in outlook_presentation.columns().values():
        if not last[name]:
            rows.append([label, *[Cell(None, note=last["reasons"][name])] * 5])
            continue
        values = [formatted(answer[key][-1][name]["value"], style) for key in ("baseline", "scenario", "difference")]
        mean = fmean(row[name]["value"] for row in answer["difference"])
        rows.append([label, *values, outlook_presentation.span(last[name], style), formatted(mean, style)])
    return Table(gettext("The change in %(year)s") % {"year": last["year"]}, columns, rows)
