"""The capability report's charts by year."""

from functools import reduce
from operator import getitem
from typing import Any

from django.utils.functional import Promise
from django.utils.translation import gettext as _

from analytics.missions.definition import Standing
from analytics.missions.tables import Linker, no_link
from analytics.reports.base import Answer
from records.common.web.charts import Chart, Series


def yearly_charts(answer: Answer, link: Linker = no_link) -> list[Chart]:
    """The charts of capability and readiness by year."""
    years, system = answer["years"], answer["system"]

    def series(name: str | Promise, figure: str, *path: str | int, **look: Any) -> Series:
        return Series(
            name, [reduce(getitem, path, year) for year in years], links=[link(year, figure) for year in years], **look
        )

    missions = []
    for i, mission in enumerate(system["missions"]):
        start, ready = _("%(name)s: can start") % mission, _("%(name)s: readiness") % mission
        missions.append(series(ready, f"mission.{i}", "missions", i, "readiness", colour=i))
        missions.append(series(start, f"mission.{i}", "missions", i, "capable_share", colour=i, dashed=True))
    colours = {Standing.PARTIAL: 3, Standing.MAINTENANCE: 2, Standing.PARTS: 4}
    lacking = [series(kind.label, kind.value, "shares", kind.value, colour=colour) for kind, colour in colours.items()]
    states = list(enumerate(system["states"]))
    # The full state would flatten the others, so it starts switched off.
    shares = [series(s["title"], f"state.{i}", "states", i, "share", hidden=not s["down"]) for i, s in states]
    shares.append(series(_("Any other combination"), "unlisted", "unlisted_share", colour=8))
    readiness = [
        series(_("Total readiness"), "unlisted", "total_readiness", colour=8),
        series(_("Weighted readiness"), "full", "weighted_readiness", colour=9, dashed=True),
        *(
            series(_("Operational: %(title)s") % s, f"state.{i}", "states", i, "operational_readiness", colour=i)
            for i, s in states
        ),
    ]
    labels = [str(year["year"]) for year in years]
    charts = [
        Chart(_("Readiness for each mission"), labels, missions, style="percent"),
        Chart(_("Time not fully capable"), labels, lacking, kind="stacked", style="percent"),
        Chart(_("Share of time in each capability state"), labels, shares, kind="stacked", style="percent"),
        Chart(_("Total, weighted and cumulative operational readiness"), labels, readiness, style="percent"),
    ]
    return [chart for chart in charts if chart.series]
