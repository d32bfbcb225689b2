"""A structure study's answer as a page and as tables."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.reports.units import per_thousand
from analytics.studies.diagram import diagram
from analytics.studies.kinds import Answer, Inputs, Panel, Presentation, Text, Tile
from analytics.studies.structure import repairs
from analytics.studies.structure.sheets import COMPONENT, COMPONENTS, LAW, RESOURCES, VARIANT, VARIANTS
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Style, Table
from records.common.web.charts import Chart, Series

# Further curves start switched off, and the legend switches them on.
CURVES_SHOWN = 8
CURVES_OFFERED = 24


class Report:
    """A design is the base or one of its variants."""

    def __init__(self, inputs: Inputs, answer: Answer) -> None:
        self.inputs, self.answer = inputs, answer
        self.base: Answer = answer | {"name": pgettext("study", "base")}
        self.designs = [self.base, *answer["variants"]]
        self.at = answer["times"].index(inputs["hours"])
        self.top = inputs["blocks"][0]["name"] if inputs["blocks"] else None
        # An answer stored by release 1.0.0 has neither repairs nor the components' curves.
        self.has_repairs = repairs.is_asked(inputs) and "repaired" in answer
        self.over_mission = _("Reliability over %(hours)s h") % {"hours": formatted(inputs["hours"], "exact")}

    def page(self) -> Presentation:
        panels = [self.diagram(self.base, []), self.blocks_chart()]
        if curves := self.component_curves(self.designs):
            series = [Series(name, curve) for name, curve in curves.items()]
            panels.append(self.chart(_("Reliability of each component"), series))
        panels += [self.paths_chart(self.base)] if self.base["paths"] else []
        if self.answer["variants"]:
            series = [Series(design["name"], design["reliability"]) for design in self.designs]
            panels.append(self.chart(_("The variants side by side"), series))
        importance = _(
            "The gain is how much the system's reliability would rise if the component never failed. "
            "Birnbaum importance is the chance that the system's working hangs on it."
        )
        panels.append(Panel(table=self.importance([self.base]), hint=importance, wide=len(panels) % 2 == 0))
        if self.answer["variants"]:
            panels.insert(0, Panel(table=self.comparison(), wide=True))
        for given, design in zip(self.inputs["variants"], self.answer["variants"], strict=True):
            panels += [self.diagram(design, given["blocks"]), self.paths_chart(design)]
        cuts = _("The system fails when all the components of any one set have failed.")
        cuts = " ".join([cuts, *dict.fromkeys(design["reasons"].get("cut_sets", "") for design in self.designs)])
        panels += [Panel(table=self.cut_sets(), hint=cuts, wide=True), Panel(table=self.components(), wide=True)]
        tiles = self.tiles()
        if self.has_repairs:
            panels += self.repair_panels()
            if self.base["repaired"]:
                tiles.append(repairs.tile(self.base["repaired"], self.at))
        return Presentation(tiles, panels, self.warnings())

    def tables(self) -> list[Table]:
        found = [self.curves(), self.comparison(), self.importance(self.designs), self.cut_sets(), self.components()]
        if self.has_repairs:
            found += [repairs.designs_table(self.designs, self.at), repairs.components_table(self.inputs, self.designs)]
            found.append(self.readiness_curves())
        return found

    def component_curves(self, designs: list[Answer]) -> dict[str, list[float]]:
        curves: dict[str, list[float]] = {}
        for design in designs:
            curves |= design.get("component_curves") or {}
        return curves

    def readiness_series(self) -> list[Series]:
        repaired = [design for design in self.designs if design["repaired"]]
        return [Series(design["name"], design["repaired"]["operational_readiness"]) for design in repaired]

    def readiness_curves(self) -> Table:
        columns = [
            Column("variant", VARIANT),
            Column("hours", _("Mission hours"), "exact"),
            Column("operational_readiness", _("Operational readiness with repairs"), "percent"),
        ]
        rows = []
        for series in self.readiness_series():
            rows += [[series.name, *point] for point in zip(self.answer["times"], series.values, strict=True)]
        return Table(_("Operational readiness with repairs, by mission length"), columns, rows)

    def repair_panels(self) -> list[Panel]:
        hint = _("Each component is repaired on its own and is then as new. Nothing is repaired during a mission.")
        panels = [Panel(table=repairs.designs_table(self.designs, self.at), hint=hint, wide=True)]
        if series := self.readiness_series():
            panels.append(self.chart(_("Operational readiness with repairs, by mission length"), series))
        return [*panels, Panel(table=repairs.components_table(self.inputs, self.designs))]

    def tiles(self) -> list[Tile]:
        base, first = self.base, self.base["importance"][0]
        failing = _("The chance that it fails within that time is %(chance)s.")
        gain = _("If it never failed, the reliability would be %(chance)s.")
        return [
            Tile(
                self.over_mission,
                formatted(base["reliability"][self.at], "percent"),
                failing % {"chance": formatted(base["unreliability"][self.at], "percent")},
            ),
            Tile(
                _("Mean time to failure, hours"),
                formatted(base["mttf"], "hours"),
                base["reasons"].get("mttf") or _("From new, with nothing repaired on the way."),
            ),
            Tile(
                _("Improve first"),
                first["component"] if first["improvement"] else formatted(None),
                gain % {"chance": formatted(min(base["reliability"][self.at] + first["improvement"], 1), "percent")}
                if first["improvement"]
                else _("No single component would change the result."),
            ),
        ]

    def warnings(self) -> list[str]:
        used = {name for design in self.designs for name in design["components"]}
        found = [
            f"{name}: {warning}"
            for name, taken in self.answer["recorded"].items()
            for warning in taken.get("warnings", [])
        ]
        if self.has_repairs:
            found += dict.fromkeys(one["reasons"]["repaired"] for one in self.designs if not one["repaired"])
        if unused := [one["name"] for one in self.inputs["components"] if one["name"] not in used]:
            found.append(_("These components are not part of the system: %(names)s.") % {"names": ", ".join(unused)})
        return found

    def diagram(self, design: Answer, changed: list[Inputs]) -> Panel:
        blocks = list({block["name"]: block for block in [*self.inputs["blocks"], *changed]}.values())
        shares = {row["component"]: row["criticality"] for row in design["importance"]}
        figures = {name: formatted(shares[name], "percent") for name in design["components"]}
        hint = _("Under each component is the share of the system's failures that it decides.")
        added = set(design["components"]) - set(self.base["components"])
        hint += " " + _("Yellow components are added by this variant.") if added else ""
        title = _("Block diagram") + (f": {design['name']}" if self.answer["variants"] else "")
        return diagram(title, blocks, figures, hint, added)

    def chart(self, title: Text, series: list[Series]) -> Panel:
        count = sum(time <= self.inputs["horizon"] for time in self.answer["times"])
        cut = [
            Series(one.name, one.values[:count], dashed=one.dashed, hidden=number >= CURVES_SHOWN)
            for number, one in enumerate(series[:CURVES_OFFERED])
        ]
        times = self.answer["times"][:count]
        return Panel(Chart(title, times, cut, style="percent", x_scale="linear", x_title=_("Hours")))

    def blocks_chart(self) -> Panel:
        parts = [Series(name, curve, dashed=True) for name, curve in self.base["blocks"].items() if name != self.top]
        whole = Series(_("whole system"), self.base["reliability"])
        return self.chart(_("Reliability of the system and its blocks"), [whole, *parts])

    def paths_chart(self, design: Answer) -> Panel:
        paths = [Series(_path(path), path["reliability"], dashed=True) for path in design["paths"]]
        title = _("Reliability with each redundant branch alone") if paths else pgettext("study", "Reliability")
        title += f": {design['name']}" if self.answer["variants"] else ""
        chart = self.chart(title, [Series(_("whole system"), design["reliability"]), *paths]).chart
        return Panel(chart, hint=design["reasons"].get("paths", ""))

    def comparison(self) -> Table:
        columns = [
            Column("variant", VARIANT),
            Column("reliability", self.over_mission, "percent"),
            Column("mttf", _("Mean time to failure, hours"), "hours"),
        ]
        added = {"mass": _("Added mass"), "power": _("Added power"), "cost": _("Added cost")}
        given = [key for key in RESOURCES if any(one[key] is not None for one in self.inputs["components"])]
        for key in given:
            columns += [Column(key, RESOURCES[key], "exact"), Column(f"added_{key}", added[key], "exact")]
        rows = []
        for design in self.designs:
            reasons = design["reasons"]
            row = [design["name"], design["reliability"][self.at], Cell(design["mttf"], note=reasons.get("mttf", ""))]
            for key in given:
                row += [
                    Cell(design[key], note=reasons.get(key, "")),
                    design["change"][key] if "change" in design else "",
                ]
            rows.append(row)
        return Table(VARIANTS, columns, rows)

    def importance(self, designs: list[Answer]) -> Table:
        columns = [
            Column("variant", VARIANT),
            Column("component", COMPONENT),
            Column("improvement", pgettext("study", "Gain"), "percent"),
            Column("criticality", _("Share of failures"), "percent"),
            Column("birnbaum", _("Birnbaum importance"), "number"),
        ]
        rows = [
            [
                design["name"],
                row["component"],
                row["improvement"],
                Cell(row["criticality"], note=design["reasons"].get("importance.criticality", "")),
                row["birnbaum"],
            ]
            for design in designs
            for row in design["importance"]
        ]
        return _by_design(_("Which components matter most"), columns, rows, len(designs))

    def cut_sets(self) -> Table:
        columns = [
            Column("variant", VARIANT),
            Column("size", _("Failures needed"), "count"),
            Column("cut_sets", _("Sets of components")),
        ]
        rows = []
        for design in self.designs:
            smallest_first = sorted(design["cut_sets"] or [], key=len)
            for size, cuts in groupby(smallest_first, len):
                rows.append([design["name"], size, "; ".join(" + ".join(cut) for cut in cuts)])
        return _by_design(_("Minimal cut sets"), columns, rows, len(self.designs))

    def components(self) -> Table:
        columns = [Column("component", COMPONENT), Column("life", LAW), Column("source", pgettext("study", "Source"))]
        columns += [Column(key, label, "exact") for key, label in RESOURCES.items()]
        rows = []
        for one in self.inputs["components"]:
            taken = self.answer["recorded"].get(one["name"], {})
            rows.append([one["name"], _life(one | taken), _source(one, taken), *(one[key] for key in RESOURCES)])
        return Table(COMPONENTS, columns, rows)

    def curves(self) -> Table:
        columns = [
            Column("variant", VARIANT),
            Column("curve", pgettext("study", "Curve")),
            Column("hours", _("Hours"), "exact"),
            Column("reliability", pgettext("study", "Reliability"), "percent"),
        ]
        return Table(pgettext("study", "Curves"), columns, self._points())

    def _points(self) -> Iterator[list[object]]:
        for design in self.designs:
            curves = [(_("whole system"), design["reliability"])]
            curves += [(name, curve) for name, curve in design["blocks"].items() if name != self.top]
            curves += [(_path(path), path["reliability"]) for path in design["paths"]]
            curves += self.component_curves([design]).items()
            for name, curve in curves:
                for time, value in zip(self.answer["times"], curve, strict=True):
                    yield [design["name"], name, time, value]


def _by_design(title: str, columns: list[Column], rows: list[list[Any]], designs: int) -> Table:
    return Table(title, columns, rows) if designs > 1 else Table(title, columns[1:], [row[1:] for row in rows])


def _path(path: Answer) -> str:
    return _("%(group)s with only %(branch)s") % path


def _life(given: Inputs) -> str:
    style: Style = "number" if "failures" in given else "exact"
    values = {key: formatted(given.get(key), style) for key in ("shape", "scale")}
    if "rate" in given:
        return _("%(rate)s failures per 1,000 hours") % {"rate": formatted(per_thousand(given["rate"]), style)}
    if "shape" in given:
        return _("Weibull, shape %(shape)s, scale %(scale)s h") % values
    if "reliability" in given:
        return _("reliability of %(reliability)s at any time") % {
            "reliability": formatted(given["reliability"], "level")
        }
    return "; ".join(
        _("%(rate)s per 1,000 hours from %(start)s h")
        % {"rate": formatted(per_thousand(piece["rate"]), "exact"), "start": formatted(piece["start"], "exact")}
        for piece in given["rates"]
    )


def _source(given: Inputs, taken: Answer) -> Cell:
    if not taken:
        return Cell(pgettext("study", "assumed"), tone="warning") if given["assumed"] else Cell(_("typed in"))
    text = _("records of %(type)s (failures: %(failures)s, operating hours: %(hours)s)") % {
        "type": given["device_type"],
        "failures": formatted(taken["failures"], "count"),
        "hours": formatted(taken["hours"], "count"),
    }
    return Cell(text, reverse("readiness", query={"device_type": given["device_type"]}))
