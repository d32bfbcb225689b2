import io
from itertools import product

import pytest
from django.utils import translation
from pypdf import PdfReader

from records.common.files.tables import Cell, Column, Table
from records.common.pdf.charts import Axis
from records.common.pdf.document import Document
from records.common.web.charts import Chart, Series
from records.journal.models import Head

pytestmark = pytest.mark.django_db
COLUMNS = [Column("text", "Opis"), Column("hours", "Nalot", "hours")]


def pages_of(document):
    return [page.extract_text() for page in PdfReader(io.BytesIO(document.render())).pages]


def test_polish_letters_and_markup_stay_as_typed():
    typed = "Zażółć gęślą jaźń <b>Ł</b> & <img src='x'/>"
    document = Document(typed)
    document.paragraph(typed)
    document.facts([("Jednostka", typed), ("Brak", None)])
    with translation.override("pl"):
        document.table(Table("Rotacja", COLUMNS, [[Cell(typed, "/somewhere/"), 12.5]]))
        [text] = pages_of(document)
    assert text.count(typed) == 4
    assert "12,5" in text and "Strona 1 z 1" in text and "symulowane" not in text


def test_every_page_has_headings_stamp_number_and_the_simulated_mark():
    Head.objects.update_or_create(pk=1, defaults={"simulated": True})
    document = Document("Card", stamp="submission 7")
    document.table(Table("Rows", COLUMNS, [*([f"row {n}", n] for n in range(70)), ["long " * 3000 + "END", None]]))
    texts = pages_of(document)
    assert len(texts) > 2 and "END" in texts[-1]
    for number, text in enumerate(texts, 1):
        assert all(
            part in text for part in ("Nalot", "submission 7", "simulated data", f"Page {number} of {len(texts)}")
        )


@pytest.mark.parametrize("values", [[0.2, None, 0.9], [0, 0, 0], [None] * 3, [5, 5, 5], []])
def test_charts_of_every_kind_take_gaps_and_flat_lines(values):
    document = Document("Charts")
    series = [Series("first", values, low=[0] * len(values), high=values), Series("second", values, shape="steps")]
    looks = list(product(["line", "bar", "stacked"], ["category", "log"], ["linear", "log"]))
    for kind, x_scale, y_scale in looks:
        document.chart(Chart("Gotowość", [0, 1, 2][: len(values)], series, kind, "percent", x_scale, y_scale))
    text = "".join(pages_of(document))
    assert text.count("Gotowość") == text.count("second") == len(looks)


def test_axes_cover_their_values_in_round_steps():
    assert Axis.over([3, 47], log=False).ticks == [0, 10, 20, 30, 40, 50]
    assert Axis.over([0, 0.03, 40], log=True).ticks == pytest.approx([0.01, 0.1, 1, 10, 100])
