"""The log card and its label on paper."""

import io
from typing import Any

import segno
from django.utils.dates import MONTHS
from django.utils.translation import gettext as _
from reportlab.graphics import renderPDF
from reportlab.graphics.shapes import Drawing, Rect
from reportlab.lib.colors import HexColor, black
from reportlab.lib.units import mm
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.pdf.charts import BOLD, FONT, INK, LINE, label, legend
from records.common.pdf.document import Document, load_fonts
from records.journal.models import Head
from records.logcards import card_tables, days
from records.logcards.life_tables import totals_table
from records.logcards.logcard import LogCard, part_number
from records.timelines.activities import Activity

LABEL = (70 * mm, 30 * mm)
# In the order of `Activity`, as in static/zsl/logcards.css.
COLOURS = ["#e4e8ed", "#d5eee2", "#8fc3ec", "#fbe3a6", "#f0998a", "#e9c8ee", "#c2b3ea", "#f6b36b"]


def card_pdf(user: User, card: LogCard, year: int) -> Document:
    """Lay out a log card for print, with the calendar of one year."""
    device, links = card.device, card_tables.card_links(user, card)
    stamp = _("Journal as of submission %(position)s") % {"position": card.as_of}
    document = Document(_("Log card: %(device)s") % {"device": device}, device.type.description, stamp=stamp)
    document.facts(card_tables.identity_facts(card))
    document.table(totals_table(card.totals))
    if card.modules:
        document.table(card_tables.modules_table(card, links))
    document.table(card_tables.due_table(user, card))
    if any(point.is_projected for point in card.due):
        document.note(_("A date marked ≈ is projected from recent use."))
    document.table(card_tables.compliance_table(user, card))
    document.figure(_("State by day in %(year)s") % {"year": year}, _calendar(card, year, document.width))
    for table in *card_tables.history_tables(card, links).values(), card_tables.documents_table(card):
        document.table(table)
    return document


def _calendar(card: LogCard, year: int, width: float) -> Drawing:
    names = [(f"{days.MARKS[activity]} {activity.label}".strip(), COLOURS[activity]) for activity in Activity]
    key, below = legend(names, width)
    left, tall = 52, 11
    wide, top = (width - left) / 31, below + 12 * tall + 2
    picture = Drawing(width, top + tall, key)
    for number in range(1, 32):
        picture.add(label(left + (number - 0.5) * wide, top + 3, number, "middle", 7))
    for month, name in MONTHS.items():
        picture.add(label(0, top - month * tall + 3, name))
    for day in days.days(card.line, year):
        x, y = left + (day.date.day - 1) * wide, top - day.date.month * tall
        fill = None if day.activity is None else HexColor(COLOURS[day.activity])
        picture.add(Rect(x, y, wide - 1, tall - 1, fillColor=fill, strokeColor=None if fill else LINE, strokeWidth=0.3))
        mark = label(x + wide / 2 - 0.5, y + 2.7, day.mark, "middle", 7)
        mark.fillColor = INK
        picture.add(mark)
    return picture


def label_pdf(device: Device, url: str) -> bytes:
    """One page of the label's own size, with a QR code of `url`."""
    load_fonts()
    file, (width, height) = io.BytesIO(), LABEL
    canvas = Canvas(file, LABEL, initialFontName=FONT)
    canvas.setTitle(str(device))
    renderPDF.draw(_qr(url, height), canvas, 0, 0)
    room = width - height - 2 * mm

    def write(text: str, font: str, size: float, y: float) -> None:
        canvas.setFont(font, min(size, size * room / max(stringWidth(text, font, size), 1)))
        canvas.drawString(height, y * mm, text)

    lines = simpleSplit(device.type.name, BOLD, 10, room)
    write(lines[0], BOLD, 10, 23.5)
    write(" ".join(lines[1:]), BOLD, 10, 19.5)
    write(device.serial, BOLD, 16, 13)
    write(part_number(device), FONT, 8, 8.5)
    write(card_tables.wording("ZSŁ", _("simulated data") if Head.read().simulated else ""), FONT, 7, 4)
    canvas.save()
    return file.getvalue()


def _qr(url: str, side: float) -> Drawing:
    rows: list[Any] = list(segno.make_qr(url, error="m").matrix_iter(border=4))
    picture, dot = Drawing(side, side), side / len(rows)
    for y, row in enumerate(reversed(rows)):
        for x in (x for x, dark in enumerate(row) if dark):
            # The hairline closes the seams that some printers leave between squares.
            picture.add(Rect(x * dot, y * dot, dot, dot, fillColor=black, strokeColor=black, strokeWidth=0.05))
    return picture
