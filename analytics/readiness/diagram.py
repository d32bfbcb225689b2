"""Lays out the state graph: the bridge in the middle, and the other states around it."""

import cmath
import math
from itertools import product
from typing import Any

from analytics.readiness.tables import Linker
from analytics.reports.base import Answer

WIDTH, HEIGHT, RADIUS = 640, 440, 27
CENTRE = complex(WIDTH / 2, HEIGHT / 2)


def diagram(answer: Answer, link: Linker) -> dict[str, Any]:
    """The nodes and arrows of the state diagram, placed for its template."""
    codes, total = answer["states"], answer["total"]
    ring = [code for code in codes if code != answer["bridge"]]
    spots = dict.fromkeys(codes, CENTRE)
    for index, code in enumerate(ring):
        turn = cmath.rect(1, math.pi * (1.25 + 2 * index / len(ring)))
        stretch = 1.25 if len(ring) == 4 else 1
        spots[code] = CENTRE + complex(turn.real * 245, turn.imag * 165) * stretch
    nodes = [
        {
            "code": code,
            "title": answer["state_titles"][index],
            "up": code in answer["up"],
            "x": round(spots[code].real),
            "y": round(spots[code].imag),
            "url": link(total, f"hours.{index}"),
        }
        for index, code in enumerate(codes)
    ]
    edges = [
        {
            "name": f"{codes[i]} → {codes[j]}",
            "count": total["counts"][i][j],
            "off_graph": not answer["allowed"][i][j],
            "url": link(total, f"counts.{i}.{j}"),
            **_arrow(spots[codes[i]], spots[codes[j]]),
        }
        for i, j in product(range(len(codes)), repeat=2)
        if i != j and (total["counts"][i][j] or answer["allowed"][i][j])
    ]
    return {"width": WIDTH, "height": HEIGHT, "radius": RADIUS, "nodes": nodes, "edges": edges}


def _arrow(start: complex, end: complex) -> dict[str, Any]:
    """A curve that bows to its own left, so that opposite arrows part, and bows wide around the bridge."""
    middle = (start + end) / 2
    bow = 190 if abs(middle - CENTRE) < 2 * RADIUS else 34
    control = middle - 1j * (end - start) / abs(end - start) * bow
    tail = start + (control - start) / abs(control - start) * RADIUS
    tip = end + (control - end) / abs(control - end) * (RADIUS + 3)
    along = 0.5 if bow < 100 else 0.75
    label = (1 - along) ** 2 * tail + 2 * along * (1 - along) * control + along**2 * tip
    points = " ".join(
        f"{mark}{point.real:.0f},{point.imag:.0f}" for mark, point in (("M", tail), ("Q", control), ("", tip))
    )
    return {"path": points, "x": round(label.real), "y": round(label.imag)}
