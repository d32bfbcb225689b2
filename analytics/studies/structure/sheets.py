from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.calculators.structure import MAX_PIECES, MAX_VARIANTS
from analytics.methods.structures import MAX_COMPONENTS
from analytics.reports.units import Number, Share
from analytics.studies.blocks import ADD_BLOCK, BLOCKS, PART, BlockSheet
from analytics.studies.editor import Rows, Sheet
from analytics.studies.fields import Catalogued, FailureRate, Label
from records.catalogue.models import DeviceType

RECORDED = ("recorded_rate", "recorded_weibull")
COMPONENTS = pgettext_lazy("study", "Components")
COMPONENT = pgettext_lazy("study", "Component")
VARIANTS = pgettext_lazy("study", "Variants")
VARIANT = pgettext_lazy("study", "Variant")
LAW = _("How it fails")
REPAIR_HOURS = _("Mean time down, hours")
RESOURCES = {
    "mass": pgettext_lazy("study", "Mass"),
    "power": pgettext_lazy("study", "Power"),
    "cost": pgettext_lazy("study", "Cost"),
}


class PieceSheet(Sheet):
    """A failure rate that holds from some age."""

    start = Number(label=_("From the age of, hours"), min_value=0)
    rate = FailureRate()


class ComponentSheet(Sheet):
    """A component, and how it fails."""

    name = Label(label=COMPONENT, offered_as=PART)
    law = forms.ChoiceField(
        label=LAW,
        initial="rate",
        choices=[
            ("rate", _("constant rate")),
            ("reliability", _("fixed reliability")),
            ("weibull", _("Weibull life")),
            ("piecewise", _("rate that changes with age")),
            ("recorded_rate", _("rate from the records")),
            ("recorded_weibull", _("Weibull fit to the records")),
        ],
    )
    rate = FailureRate()
    reliability = Share(label=pgettext_lazy("study", "Reliability"))
    shape = Number(label=pgettext_lazy("study", "Shape"))
    scale = Number(label=pgettext_lazy("study", "Scale, hours"))
    device_type = Catalogued(DeviceType, label=_("Device type"))
    repair_hours = Number(label=REPAIR_HOURS, required=False, min_value=0)
    mass = Number(label=RESOURCES["mass"], required=False, min_value=0)
    power = Number(label=RESOURCES["power"], required=False, min_value=0)
    cost = Number(label=RESOURCES["cost"], required=False, min_value=0)
    assumed = forms.BooleanField(label=pgettext_lazy("study", "assumed"), required=False)
    rates = Rows(PieceSheet, label=_("Rates by age"), add=_("Add a rate"), least=1, most=MAX_PIECES, compact=True)

    when = {
        "rate": ("law", ("rate",)),
        "reliability": ("law", ("reliability",)),
        "shape": ("law", ("weibull",)),
        "scale": ("law", ("weibull",)),
        "rates": ("law", ("piecewise",)),
        "device_type": ("law", RECORDED),
        "repair_hours": ("law", ("rate", "weibull", "piecewise", *RECORDED)),
        "assumed": ("law", ("rate", "reliability", "weibull", "piecewise")),
    }


class VariantSheet(Sheet):
    """A design that differs from the base in some blocks."""

    name = Label(label=VARIANT)
    blocks = Rows(BlockSheet, label=_("Blocks that differ"), add=ADD_BLOCK, least=1, most=200)


class StructureSheet(Sheet):
    """The editor of a structure study."""

    hours = Number(label=_("Mission hours"), initial=10.0, min_value=1e-6, max_value=1e9)
    horizon = Number(label=_("Draw curves up to, hours"), initial=1000.0, min_value=1e-6, max_value=1e9)
    operating_share = Share(
        label=_("Share of time in operation"),
        initial=1.0,
        least=1e-6,
        help_text=_("For availability: components fail by operating hours, but are down for calendar hours."),
    )
    components = Rows(
        ComponentSheet,
        label=COMPONENTS,
        help_text=_("Include those that only a variant uses. Mass, power and cost are optional, in any one unit each."),
        add=_("Add a component"),
        least=1,
        most=MAX_COMPONENTS,
    )
    blocks = Rows(
        BlockSheet,
        label=BLOCKS,
        help_text=_(
            "The first block is the whole system. Its parts are components or other blocks, and a name used twice is "
            "the same item. With no blocks, the system needs every component."
        ),
        add=ADD_BLOCK,
        most=500,
    )
    variants = Rows(
        VariantSheet,
        label=VARIANTS,
        help_text=_("A variant replaces the blocks of the same name, for instance to put a second radio in parallel."),
        add=_("Add a variant"),
        most=MAX_VARIANTS,
    )
