"""Every PDF: a `Document` takes paragraphs, facts, tables and charts, and writes them in the active language.

document = Document(title, subtitle, stamp=f"SHA-256 {digest}")
document.facts([(_("Unit"), unit.name)])
document.table(table)
return document.response("report")
"""

import io
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Any
from xml.sax.saxutils import escape

from django.conf import settings
from django.http import HttpResponse
from django.utils import timezone, translation
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from reportlab import platypus
from reportlab.lib import pagesizes
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from records.common.files.formats import formatted
from records.common.files.tables import Table, bare
from records.common.pdf.charts import BOLD, FONT, INK, LINE, MUTED, drawing
from records.common.web.charts import Chart
from records.journal.models import Head

MARGIN = 16 * mm
PADDING = 3
GAP = 7
BODY = ParagraphStyle("body", fontName=FONT, fontSize=10, leading=13, textColor=INK, spaceAfter=5)
NOTE = ParagraphStyle("note", BODY, fontSize=9, leading=11.5, textColor=MUTED)
TITLE = ParagraphStyle("title", BODY, fontName=BOLD, fontSize=18, leading=22, spaceAfter=3)
HEADING = ParagraphStyle("heading", BODY, fontName=BOLD, fontSize=12, leading=15, spaceBefore=12)
CELL = ParagraphStyle("cell", BODY, fontSize=8.5, leading=10.5, spaceAfter=0)
STRONG = ParagraphStyle("strong", CELL, fontName=BOLD)
GRID = [
    ("FONTNAME", (0, 0), (-1, -1), FONT),
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("LEFTPADDING", (0, 0), (-1, -1), PADDING),
    ("RIGHTPADDING", (0, 0), (-1, -1), PADDING),
    ("TOPPADDING", (0, 0), (-1, -1), 2),
    ("BOTTOMPADDING", (0, 0), (-1, -1), 2.5),
]


@cache
def load_fonts() -> None:
    """The fonts built into PDF have no Polish letters."""
    for name, file in (FONT, "Regular"), (BOLD, "Semibold"):
        pdfmetrics.registerFont(TTFont(name, settings.FONT_DIR / f"SourceSansPro-{file}.ttf"))


def pdf_response(content: bytes, name: str) -> HttpResponse:
    """A rendered PDF as the answer to a request."""
    disposition = content_disposition_header(False, f"{name.replace('/', '-')}.pdf") or "inline"
    return HttpResponse(content, content_type="application/pdf", headers={"Content-Disposition": disposition})


class Document:
    """A4 pages. Each has `stamp`, the time of printing and its number at the foot. All text is taken literally."""

    def __init__(self, title: object, subtitle: object = "", *, stamp: object = "", landscape: bool = False) -> None:
        load_fonts()
        self.title, self.stamp = str(title), str(stamp)
        self.size = pagesizes.landscape(pagesizes.A4) if landscape else pagesizes.A4
        self.width = self.size[0] - 2 * MARGIN
        self.parts: list[Any] = [_text(title, TITLE)]
        if subtitle:
            self.note(subtitle)

    def heading(self, text: object, room: float = 28 * mm) -> None:
        """Starts a new page unless `room` is left for what follows."""
        self.parts += [platypus.CondPageBreak(room), _text(text, HEADING)]

    def paragraph(self, text: object) -> None:
        self.parts.append(_text(text, BODY))

    def note(self, text: object) -> None:
        self.parts.append(_text(text, NOTE))

    def facts(self, pairs: Iterable[tuple[object, object]]) -> None:
        """Labels with their values, which are already written as text. None shows as a dash."""
        rows = [[_text(label, NOTE), _text(formatted(value), BODY)] for label, value in pairs]
        if rows:
            self._grid(rows, [0.3 * self.width, 0.7 * self.width], [])

    def table(self, table: Table, *, total: bool = False) -> None:
        """Under its title, with the headings repeated on each page. With `total`, the last row is set off as a sum."""
        if table.title:
            self.heading(table.title)
        body = [
            [formatted(bare(c), col.style) for col, c in zip(table.columns, row, strict=True)] for row in table.rows
        ]
        if not body:
            self.note(_("Nothing to show."))
            return
        texts = [[str(column.label or column.key) for column in table.columns], *body]
        numeric = [column.is_numeric for column in table.columns]
        # Text that starts where a number ends would read as one with it.
        gaps = [GAP * (before and not this) for before, this in pairwise([False, *numeric])]
        plain, strong = (
            [
                ParagraphStyle("", base, alignment=TA_RIGHT if right else 0, leftIndent=gap)
                for right, gap in zip(numeric, gaps, strict=True)
            ]
            for base in (CELL, STRONG)
        )
        set_off = {0, len(body) if total else 0}
        rows = [list(map(_text, row, strong if at in set_off else plain)) for at, row in enumerate(texts)]
        widths = [width + gap for width, gap in zip(_widths(texts, self.width - sum(gaps)), gaps, strict=True)]
        rules = [("LINEBELOW", (0, 0), (-1, -1), 0.4, LINE), ("LINEBELOW", (0, 0), (-1, 0), 0.8, MUTED)]
        self._grid(rows, widths, rules, repeat=1)

    def chart(self, chart: Chart, height: float = 62 * mm) -> None:
        self.figure(chart.title, drawing(chart, self.width, height))

    def figure(self, title: object, picture: Any) -> None:
        """Any reportlab `Drawing` up to `width` wide, kept on one page with its title."""
        self.heading(title, picture.height + 14 * mm)
        self.parts.append(picture)

    def page_break(self) -> None:
        self.parts.append(platypus.PageBreak())

    def render(self) -> bytes:
        file = io.BytesIO()
        frame = platypus.Frame(MARGIN, 22 * mm, self.width, self.size[1] - 22 * mm - MARGIN, 0, 0, 0, 0)
        pages = platypus.BaseDocTemplate(
            file,
            pagesize=self.size,
            pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=self._margins)],
            title=self.title,
            author="ZSŁ",
            lang=translation.get_language(),
            initialFontName=FONT,
        )
        now = f"{formatted(timezone.now(), 'time')} {timezone.get_current_timezone_name()}"
        self._foot = " · ".join(filter(None, ["ZSŁ", _("Printed %(time)s") % {"time": now}, self.stamp]))
        self._simulated = Head.read().simulated
        pages.build(list(self.parts), canvasmaker=_Numbered)
        return file.getvalue()

    def response(self, name: str) -> HttpResponse:
        """Opens in the browser, and saves as `name`.pdf."""
        return pdf_response(self.render(), name)

    def _grid(self, rows: list[list[Any]], widths: list[float], rules: list[Any], repeat: int = 0) -> None:
        # Splitting inside a row lets a description longer than a page through.
        grid = platypus.LongTable(rows, widths, style=GRID + rules, repeatRows=repeat, splitInRow=1, spaceAfter=6)
        self.parts.append(grid)

    def _margins(self, canvas: Canvas, pages: Any) -> None:
        canvas.saveState()
        canvas.setFont(FONT, 7.5)
        canvas.setFillColor(MUTED)
        for index, line in enumerate(simpleSplit(self._foot, FONT, 7.5, self.width - 28 * mm)[:4]):
            canvas.drawString(MARGIN, 15 * mm - 9 * index, line)
        if pages.page > 1:
            canvas.drawString(MARGIN, self.size[1] - 11 * mm, " ".join(self.title.split())[:100])
        canvas.doForm(f"number{pages.page}")
        if self._simulated:
            canvas.setFont(BOLD, 10)
            canvas.setFillColor("#a8321c")
            canvas.drawRightString(self.size[0] - MARGIN, self.size[1] - 11 * mm, _("simulated data"))
        canvas.restoreState()


class _Numbered(Canvas):
    """Fills in each page's number at the end, once the count of pages is known."""

    def save(self) -> None:
        count = self.getPageNumber() - 1
        for page in range(1, count + 1):
            self.beginForm(f"number{page}")
            self.setFont(FONT, 7.5)
            self.setFillColor(MUTED)
            text = _("Page %(page)s of %(pages)s") % {"page": page, "pages": count}
            self.drawRightString(self._pagesize[0] - MARGIN, 15 * mm, text)
            self.endForm()
        super().save()


def _text(text: object, style: ParagraphStyle) -> platypus.Paragraph:
    return platypus.Paragraph("<br/>".join(escape(line) for line in str(text).splitlines()), style)


def _widths(texts: list[list[str]], room: float) -> list[float]:
    """Each column gets its longest word if it can, and a share of the rest by how much text it holds."""

    def width(text: str) -> float:
        return pdfmetrics.stringWidth(text[:80], BOLD, CELL.fontSize) + 2 * PADDING + 1

    columns = [set(column) for column in zip(*texts, strict=True)]
    least = [min(max(width(word) for text in column for word in text.split(" ")), room / 4) for column in columns]
    wanted = [max(map(width, column)) for column in columns]
    if sum(wanted) <= room or sum(least) >= room:
        basis = wanted if sum(wanted) <= room else least
        return [one * room / sum(basis) for one in basis]
    # Short columns such as dates are served first, so that only long text wraps.
    widths, left = list(least), room - sum(least)
    for served, index in enumerate(sorted(range(len(least)), key=lambda i: wanted[i] - least[i])):
        extra = min(wanted[index] - least[index], left / (len(least) - served))
        widths[index] += extra
        left -= extra
    return widths
