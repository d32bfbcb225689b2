"""The yearly charts. They take periods shaped as in the readiness report, wherever those come from."""

from django.utils.translation import gettext as _

from analytics.readiness.tables import FIGURES, LEVELS, Linker, Period, changes_seen, pick
from analytics.reports.base import Answer
from records.common.web.charts import Chart, Series


def _series(name: object, periods: list[Period], path: str, link: Linker | None, **look: object) -> Series:
    links = [link(period, path) for period in periods] if link else None
    return Series(str(name), [pick(period, path) for period in periods], links=links, **look)  # type: ignore[arg-type]


def readiness_chart(answer: Answer, link: Linker | None = None, figure: str = "readiness.observed") -> Chart:
    """Only the observed readiness has an interval. Periods with no records give the model's `figure` instead."""
    years, edges = answer["years"], ("low", "high") if figure == "readiness.observed" else ()
    band = {edge: [pick(period, f"intervals.availability.{edge}") for period in years] for edge in edges}
    operational = _("Operational readiness") if edges else _("Model operational readiness")
    series = [
        _series(FIGURES[figure].label, years, figure, link, **band),
        _series(_("All years so far"), answer["cumulative"], figure, None, dashed=True),
        _series(operational, years, f"operational_{figure}", link),
    ]
    return Chart(_("Readiness by year"), _labels(years), series, style="percent")


def state_chart(answer: Answer, link: Linker | None = None) -> Chart:
    """Shares of time. The largest state is left to the legend, as it would flatten all the others."""
    years, hours, series = answer["years"], answer["total"]["hours"], []
    for index, (code, title) in enumerate(zip(answer["states"], answer["state_titles"], strict=True)):
        shares = [p["hours"][index] / sum(p["hours"]) if sum(p["hours"]) else None for p in years]
        links = [link(period, f"hours.{index}") for period in years] if link else None
        series.append(Series(f"{code} {title}", shares, links=links, hidden=hours[index] > 0.8 * sum(hours)))
    return Chart(_("Share of time in each state"), _labels(years), series, kind="stacked", style="percent")


def levels_chart(answer: Answer) -> Chart:
    """The shares of time ready at once, in initial readiness and not ready."""
    years = answer["years"]
    series = [_series(level.label, years, level.key, None) for level in LEVELS]
    hint = _("A device is ready at once when it is fit and in place. In initial readiness it is fit, but in store.")
    return Chart(_("Levels of readiness"), _labels(years), series, kind="stacked", style="percent", hint=hint)


def transition_charts(answer: Answer, link: Linker | None = None) -> list[Chart]:
    """The changes of state by year, as counts, as counts so far and as probabilities."""
    years, codes = answer["years"], answer["states"]

    def lines(key: str, periods: list[Period] = years, link: Linker | None = link) -> list[Series]:
        return [
            _series(f"{codes[i]} → {codes[j]}", periods, f"{key}.{i}.{j}", link, dashed=not answer["allowed"][i][j])
            for i, j in changes_seen(answer)
        ]

    so_far = lines("counts", answer["cumulative"], None)
    covered = _("Equal lines cover each other. Select a name to hide its line.")
    meaning = _("The share of exits from the first state that lead to the second.")
    return [
        Chart(_("Changes of state"), _labels(years), lines("counts"), style="count", y_scale="log", hint=covered),
        Chart(_("Changes of state so far"), _labels(years), so_far, style="count", y_scale="log", hint=covered),
        Chart(_("Transition probabilities"), _labels(years), lines("probabilities"), y_scale="log", hint=meaning),
    ]


def printed(answer: Answer) -> list[Chart]:
    """The charts of the PDF."""
    return [readiness_chart(answer), state_chart(answer)] if answer["total"]["devices"] else []


def _labels(years: list[Period]) -> list[str]:
    return [str(period["year"]) for period in years]
