"""The charts of the failure reports, for pages and print."""

import math

from django.utils.translation import gettext as _

from analytics.failures.checks import seen_changes
from analytics.failures.fits import model_name
from analytics.failures.links import Links
from analytics.failures.overview import pareto_label, pareto_titles
from analytics.failures.wording import age_label, in_measure, mode_name
from analytics.methods.life_models import MODELS
from analytics.reports.base import Answer
from analytics.reports.units import per_thousand
from records.common.web.charts import Chart, Series

MOST_BARS = 10
MOST_QUARTERS = 40
COLOURS = {model: index for index, model in enumerate(MODELS, 1)}
GREY = 8
# For print, where no link is followed.
UNFILTERED = Links({})


def of_overview(answer: Answer, links: Links = UNFILTERED) -> list[Chart]:
    """The charts of the failures report that have data."""
    drawn = [(intensity, answer["total"]["operating_hours"]), (down_time, answer["total"]["mean_down_hours"])]
    return [chart(answer, links) for chart, has_data in drawn if has_data]


def of_life(answer: Answer, links: Links = UNFILTERED) -> list[Chart]:
    """The charts of the life report, if a model was fitted."""
    if not answer["fits"]:
        return []
    drawn = [survival(answer, links), probability_plot(answer, links)]
    if answer["weibull"]:
        drawn += [weibull_paper(answer, links), hazard(answer)]
    if sum(bool(mode["weibull"]) for mode in answer["modes"]) > 1:
        drawn += [modes_paper(answer, links), modes_hazard(answer)]
    return drawn


def of_trend(answer: Answer, links: Links = UNFILTERED) -> list[Chart]:
    """The chart of the trend report, if there is a curve."""
    return [mean_cumulative(answer, links)] if answer["mcf"] else []


def of_checks(answer: Answer, links: Links = UNFILTERED, model: str = "") -> list[Chart]:
    """The charts of the model checks, if any state changed."""
    return [sojourns(answer), settling(answer, links, model)] if answer["cumulative"] else []


def of_alerts(answer: Answer, links: Links = UNFILTERED) -> list[Chart]:
    """The chart of one device type's alerts."""
    return [removals(answer, links)] if answer["device_type"] and answer["types"][0]["quarters"] else []


def of_bulletins(answer: Answer, links: Links = UNFILTERED) -> list[Chart]:
    """The chart of the bulletins, if there are any."""
    return [before_and_after(answer, links)] if answer["bulletins"] else []


def _per_thousand(rates: list[dict[str, float | None]], edge: str) -> list[float | None]:
    return [per_thousand(rate[edge]) for rate in rates]


def intensity(answer: Answer, links: Links) -> Chart:
    """The failure rate by year, with its bounds and the overall rate."""
    years, title = answer["years"], _("Failures per 1,000 hours")
    value, low, high = (_per_thousand([row["failure_rate"] for row in years], e) for e in ("value", "low", "high"))
    overall = _per_thousand([answer["total"]["failure_rate"]], "value") * len(years)
    series = [
        Series(
            _("Each year, with its interval"), value, low=low, high=high, links=[links.period(r, "") for r in years]
        ),
        Series(_("The whole period"), overall, shape="steps", dashed=True, colour=GREY),
    ]
    return Chart(_("Failure rate by year"), [str(row["year"]) for row in years], series, y_title=title)


def down_time(answer: Answer, links: Links) -> Chart:
    """Each year's mean down time, split into waiting and repair."""
    years = answer["years"]
    urls = [links.period(row, "") for row in years]
    series = [
        Series(_("Diagnosis and repair"), [row["mean_repair_hours"] for row in years], links=urls),
        Series(_("Waiting time"), [row["mean_waiting_hours"] for row in years], links=urls, colour=3),
    ]
    labels = [str(row["year"]) for row in years]
    return Chart(_("Mean down time after a failure"), labels, series, "stacked", "hours", y_title=_("Hours"))


def pareto(answer: Answer, key: str, links: Links) -> Chart:
    """The commonest codes, modules or methods, as bars."""
    rows = answer["pareto"][key][:MOST_BARS]
    series = Series(_("Cases"), [row["count"] for row in rows], links=[links.pareto(key, row) for row in rows])
    return Chart(pareto_titles()[key], [pareto_label(key, row["name"])[:40] for row in rows], [series], "bar", "count")


def survival(answer: Answer, links: Links) -> Chart:
    """The Kaplan–Meier curve beside the fitted models."""
    curve, longest = answer["kaplan_meier"], answer["fits"][0]["curve"]["times"][-1]
    value, low, high = ([1, *curve[name], curve[name][-1]] for name in ("survival", "low", "high"))
    urls = [links.records("lives")] * len(value)
    series = [Series(_("Observed (Kaplan–Meier)"), value, low=low, high=high, shape="steps", links=urls)]
    series += [
        Series(
            model_name(fit["model"]),
            fit["curve"]["survival"],
            x=fit["curve"]["times"],
            dashed=True,
            hidden=fit["model"] not in (answer["best"], "weibull"),
            colour=COLOURS[fit["model"]],
        )
        for fit in answer["fits"]
    ]
    hours, title = [0, *curve["times"], longest], age_label(answer["measure"])
    return Chart(_("Share still working"), hours, series, style="percent", x_scale="linear", x_title=title)


def probability_plot(answer: Answer, links: Links) -> Chart:
    """Recorded hours to failure against those that the models expect."""
    plot = answer["probability_plot"]
    urls, ends = [links.records("lives")] * len(plot["times"]), [plot["times"][0], plot["times"][-1]]
    series = [
        Series(model_name(m), hours, shape="points", links=urls, hidden=m != answer["best"], colour=COLOURS[m])
        for m, hours in plot["expected"].items()
    ]
    return Chart(
        _("Probability plot"),
        plot["times"],
        [*series, Series(_("A perfect fit"), ends, x=ends, dashed=True, colour=GREY)],
        x_scale="log",
        y_scale="log",
        x_title=in_measure(answer["measure"], _("Hours to failure, as recorded"), _("Life as recorded")),
        y_title=in_measure(answer["measure"], _("Hours that the model expects"), _("Life that the model expects")),
    )


def weibull_paper(answer: Answer, links: Links) -> Chart:
    """The failures on Weibull paper, with the fitted line and its bounds."""
    found, line = answer["weibull"], answer["weibull"]["line"]
    urls = [links.records("lives")] * len(found["times"])
    series = [
        Series(_("Failures"), found["share_failed"], x=found["times"], shape="points", links=urls),
        Series(_("Weibull fit, with its bounds"), line["value"], low=line["low"], high=line["high"], colour=2),
    ]
    hint = _("Points along the line bear the model out. A bend suggests more than one failure mode.")
    return _on_paper(_("Weibull paper"), answer, series, hint)


def modes_paper(answer: Answer, links: Links) -> Chart:
    """Each failure mode's points and line on one sheet of Weibull paper."""
    series = []
    for colour, mode in enumerate(answer["modes"]):
        if found := mode["weibull"]:
            name, line = mode_name(mode["code"]), found["line"]
            urls = [links.records("lives", code=mode["code"])] * len(found["times"]) if mode["code"] else None
            series += [
                Series(name, found["share_failed"], x=found["times"], shape="points", links=urls, colour=colour),
                Series(f"{name}: {model_name('weibull')}", line["value"], x=line["times"], colour=colour),
            ]
    hint = _("A steeper line is faster wear. The highest line at an age is the mode that has claimed most by then.")
    return _on_paper(_("Failure modes on Weibull paper"), answer, series, hint)


def _on_paper(title: str, answer: Answer, series: list[Series], hint: str) -> Chart:
    ages = answer["weibull"]["line"]["times"] if answer["weibull"] else []
    return Chart(
        title,
        ages,
        series,
        style="percent",
        x_scale="log",
        y_scale="weibull",
        x_title=age_label(answer["measure"]),
        y_title=_("Share failed"),
        hint=hint,
    )


def hazard(answer: Answer) -> Chart:
    """The failure rate against age: as observed, and as fitted."""
    fitted, seen = answer["weibull"]["hazard"], answer["weibull"]["observed_hazard"]
    value, low, high = ([per_thousand(rate) for rate in fitted[edge]] for edge in ("value", "low", "high"))
    steps = [per_thousand(rate) for rate in (*seen["rates"], seen["rates"][-1])]
    series = [
        Series(_("Observed, by range of age"), steps, x=seen["edges"], shape="steps"),
        Series(_("Weibull fit, with its bounds"), value, x=fitted["times"], low=low, high=high, colour=2),
    ]
    return _hazards(_("Hazard: the failure rate at each age"), answer, series)


def modes_hazard(answer: Answer) -> Chart:
    """Each failure mode's fitted rate against age."""
    series = []
    for colour, mode in enumerate(answer["modes"]):
        if mode["weibull"]:
            fitted = mode["weibull"]["hazard"]
            rates = [per_thousand(rate) for rate in fitted["value"]]
            series.append(Series(mode_name(mode["code"]), rates, x=fitted["times"], colour=colour))
    return _hazards(_("Hazard of each failure mode"), answer, series)


def _hazards(title: str, answer: Answer, series: list[Series]) -> Chart:
    measure = answer["measure"]
    rate = in_measure(measure, _("Failures per 1,000 hours"), _("Failures per 1,000"))
    return Chart(title, series[-1].x or [], series, x_scale="linear", x_title=age_label(measure), y_title=rate)


def mean_cumulative(answer: Answer, links: Links) -> Chart:
    """Failures per device against age."""
    curve = answer["mcf"]
    value, low, high = ([0, *curve[name], curve[name][-1]] for name in ("mcf", "low", "high"))
    urls = [links.records(sort="age")] * len(value)
    series = [Series(_("Observed, with its interval"), value, low=low, high=high, shape="steps", links=urls)]
    if law := curve["power_law"]:
        series.append(Series(_("Power law"), law["mcf"], x=law["at"], dashed=True, colour=2))
    return Chart(
        _("Mean cumulative failures"),
        [curve["from_age"], *curve["at"], curve["to_age"]],
        series,
        x_scale="linear",
        x_title=_("Operating hours since new"),
        y_title=_("Failures per device"),
    )


def sojourns(answer: Answer) -> Chart:
    """How long the sojourns in each state last, in multiples of their mean."""
    multiples = answer["multiples"]
    series = [
        Series(f"{row['state']} {row['title']}", row["share_longer"], shape="steps", colour=index)
        for index, row in enumerate(answer["stays"])
        if row["share_longer"]
    ]
    series.append(Series(model_name("exponential"), [math.exp(-x) for x in multiples], dashed=True, colour=GREY))
    title = _("Length, in mean stays of the state")
    return Chart(
        _("Share of stays that last longer"), multiples, series, style="percent", x_scale="linear", x_title=title
    )


def settling(answer: Answer, links: Links, model: str) -> Chart:
    """The transition probabilities as each year is added."""
    rows, codes = answer["cumulative"], answer["states"]
    series = []
    for i, j in seen_changes(answer):
        values = [row["probabilities"][i][j] for row in rows]
        urls = [links.hours(f"counts.{i}.{j}", to=row["year"], model=model) for row in rows]
        series.append(Series(f"{codes[i]} → {codes[j]}", values, links=urls, dashed=not answer["allowed"][i][j]))
    return Chart(
        _("Transition probabilities, all years so far"), [str(row["year"]) for row in rows], series, y_scale="log"
    )


def removals(answer: Answer, links: Links) -> Chart:
    """The removal rate by quarter, beside the alert level."""
    rows = answer["types"][0]["quarters"][-MOST_QUARTERS:]
    urls = [links.records("removals", quarter=row["quarter"]) for row in rows]
    series = [
        Series(_("Unscheduled removals"), [row["rate"] for row in rows], links=urls),
        Series(_("Alert level"), [row["level"] for row in rows], dashed=True, colour=2),
    ]
    return Chart(_("Removals per 1,000 hours"), [row["quarter"] for row in rows], series)


def before_and_after(answer: Answer, links: Links) -> Chart:
    """The failure rate on each side of the latest bulletins."""
    rows = answer["bulletins"][-MOST_BARS:]
    series = []
    for side, name in ("before", _("Before the bulletin")), ("after", _("After the bulletin")):
        rates = [row[side]["failure_rate"] for row in rows]
        urls = [links.bulletin(row, f"{side}.failures") for row in rows]
        series.append(Series(name, _per_thousand(rates, "value"), links=urls))
    return Chart(_("Failures per 1,000 hours"), [row["bulletin"] for row in rows], series, "bar")
