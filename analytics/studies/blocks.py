"""The structure editor that reliability and mobilisation studies share: named blocks, the first being the whole."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.studies.calculating import Places
from analytics.studies.editor import Sheet
from analytics.studies.fields import Label, Labels, Whole
from analytics.studies.kinds import Inputs

BLOCKS = pgettext_lazy("study", "Blocks")
ADD_BLOCK = _("Add a block")
# Components, teams and blocks are all suggested as a block's parts.
PART = "part"


class BlockSheet(Sheet):
    """A block: its parts, and how many of them it needs."""

    name = Label(label=pgettext_lazy("study", "Block"), offered_as=PART)
    link = forms.ChoiceField(
        label=pgettext_lazy("block", "It needs"),
        initial="series",
        choices=[
            ("series", _("all parts (series)")),
            ("parallel", _("any part (parallel)")),
            ("at_least", _("some parts (k of n)")),
        ],
    )
    need = Whole(label=_("At least"), min_value=1, max_value=10_000)
    parts = Labels(label=_("Parts, with commas between them"), chosen_from=PART)

    when = {"need": ("link", ("at_least",))}


def gates(blocks: list[Inputs]) -> dict[str, Any]:
    """The blocks as the calculators take them."""
    return {
        block["name"]: {"at_least": block["need"], "of": block["parts"]}
        if block["link"] == "at_least"
        else {block["link"]: block["parts"]}
        for block in blocks
    }


def whole(blocks: list[Inputs], elements: list[Inputs]) -> Any:
    """The structure of the whole system: the first block, or else all elements in series."""
    return blocks[0]["name"] if blocks else {"series": [element["name"] for element in elements]}


def block_places(blocks: list[Inputs], within: str = "") -> Places:
    """Where in the editor each of the calculator's complaints about a block belongs."""
    places = Places({f"{within}structure": f"{within}blocks"})
    for index, block in enumerate(blocks):
        places[f"{within}blocks.{block['name']}"] = f"{within}blocks[{index}].parts"
        places[f"{within}blocks.{block['name']}.at_least"] = f"{within}blocks[{index}].need"
    return places
