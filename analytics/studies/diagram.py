"""Lays out a reliability block diagram, which templates/studies/diagram.html draws."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from analytics.studies.kinds import Inputs, Panel, Text

MAX_BOXES = 120
MAX_LETTERS = 24
LINE_WIDTH = 600
GAP, BOX_HEIGHT, PADDING, CAPTION, LETTER = 14, 44, 8, 22, 8


class Mark(NamedTuple):
    """A box, a frame, the circle of a k-of-n group, or a level or upright wire."""

    kind: str
    x: int
    y: int
    width: int = 0
    height: int = 0
    name: str = ""
    figure: str = ""
    marked: bool = False

    @property
    def label(self) -> str:
        return self.name if len(self.name) <= MAX_LETTERS else f"{self.name[: MAX_LETTERS - 1]}…"

    @property
    def middle(self) -> int:
        return self.width // 2


@dataclass
class Shape:
    """Its wire enters on the left and leaves on the right, both at the height of `axis`."""

    width: int
    height: int
    axis: int
    marks: list[Mark] = field(default_factory=list)

    def place(self, inner: "Shape", x: int, y: int) -> None:
        self.marks += [mark._replace(x=mark.x + x, y=mark.y + y) for mark in inner.marks]

    def wire(self, x: int, y: int, width: int = 0, height: int = 0) -> None:
        self.marks.append(Mark("wire", x, y, width, height))


def diagram(
    title: Text, blocks: list[Inputs], figures: Mapping[str, str], hint: str, marked: Collection[str] = ()
) -> Panel:
    """`figures` has the text under each name. With no blocks, those names are drawn in series."""
    named = {block["name"]: block for block in blocks}
    top = blocks[0] if blocks else {"link": "series", "parts": list(figures)}

    @cache
    def boxes(name: str, depth: int) -> int:
        return sum(boxes(part, depth - 1) for part in named[name]["parts"]) if depth and name in named else 1

    def drawn(name: str, depth: int) -> Shape:
        if depth and name in named:
            return _framed(_joined(named[name], [drawn(part, depth - 1) for part in named[name]["parts"]]), name)
        return _box(name, figures.get(name, ""), name in marked)

    # Blocks that are used many times over would fill any page, so the deepest are drawn as single boxes.
    depth = next((d for d in range(12, 0, -1) if sum(boxes(p, d) for p in top["parts"]) <= MAX_BOXES), 0)
    parts = [drawn(part, depth) for part in top["parts"]]
    shape = _wrapped(parts if top["link"] == "series" else [_joined(top, parts)])
    if any(mark.kind == "box" and mark.name in named for mark in shape.marks):
        hint += " " + _("The deepest blocks are drawn as single boxes.")
    context = {"title": title, "shape": shape, "large": shape.width > 1.4 * LINE_WIDTH}
    return Panel(template="studies/diagram.html", context=context, hint=hint)


def _box(name: str, figure: str, marked: bool) -> Shape:
    width = max(min(len(name), MAX_LETTERS), len(figure), 5) * LETTER + 2 * PADDING
    return Shape(width, BOX_HEIGHT, BOX_HEIGHT // 2, [Mark("box", 0, 0, width, BOX_HEIGHT, name, figure, marked)])


def _joined(block: Inputs, parts: list[Shape]) -> Shape:
    if block["link"] == "series" or len(parts) == 1:
        return _series(parts)
    return _parallel(parts, f"{block['need']}/{len(parts)}" if block["link"] == "at_least" else "")


def _series(parts: list[Shape]) -> Shape:
    axis = max(part.axis for part in parts)
    shape = Shape(0, axis + max(part.height - part.axis for part in parts), axis)
    for part in parts:
        if shape.width:
            shape.wire(shape.width, axis, GAP)
            shape.width += GAP
        shape.place(part, shape.width, axis - part.axis)
        shape.width += part.width
    return shape


def _parallel(parts: list[Shape], vote: str) -> Shape:
    span = max(part.width for part in parts) + 2 * GAP
    shape, axes = Shape(span, -PADDING, 0), []
    for part in parts:
        left, top = (span - part.width) // 2, shape.height + PADDING
        axes.append(top + part.axis)
        shape.wire(0, axes[-1], left)
        shape.wire(left + part.width, axes[-1], span - left - part.width)
        shape.place(part, left, top)
        shape.height = top + part.height
    shape.axis = (axes[0] + axes[-1]) // 2
    for x in 0, span:
        shape.wire(x, axes[0], height=axes[-1] - axes[0])
    if vote:
        shape.wire(span, shape.axis, PADDING)
        shape.marks.append(Mark("vote", span + PADDING + 20, shape.axis, figure=vote))
        shape.width += PADDING + 40
    return shape


def _framed(inner: Shape, name: str) -> Shape:
    width = max(inner.width, min(len(name), MAX_LETTERS) * LETTER) + 2 * PADDING
    shape, left = Shape(width, inner.height + CAPTION + PADDING, inner.axis + CAPTION), (width - inner.width) // 2
    shape.marks.append(Mark("frame", 0, 0, width, shape.height, name))
    shape.wire(0, shape.axis, left)
    shape.wire(left + inner.width, shape.axis, width - left - inner.width)
    shape.place(inner, left, CAPTION)
    return shape


def _wrapped(parts: list[Shape]) -> Shape:
    """A series that goes on in the next line, as text does."""
    lines: list[list[Shape]] = [[]]
    for part in parts:
        if lines[-1] and sum(one.width + GAP for one in lines[-1]) + part.width > LINE_WIDTH:
            lines.append([])
        lines[-1].append(part)
    shape, top = Shape(0, 0, 0), 2
    for number, line in enumerate(map(_series, lines)):
        axis, right, bottom = top + line.axis, 2 + line.width + 2 * GAP, top + line.height
        shape.wire(2, axis, GAP)
        shape.wire(right - GAP, axis, GAP)
        shape.place(line, 2 + GAP, top)
        if number:
            shape.wire(2, top - GAP, height=axis - top + GAP)
        if number < len(lines) - 1:
            shape.wire(right, axis, height=bottom + GAP - axis)
            shape.wire(2, bottom + GAP, right - 2)
        shape.width, shape.height, top = max(shape.width, right + 2), bottom + 2, bottom + 2 * GAP
    return shape
