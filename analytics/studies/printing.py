"""A study's page as a PDF."""

from analytics.reports.files import narrowed
from analytics.studies.kinds import Presentation
from records.common.files.tables import Table
from records.common.pdf.document import Document


def printed(name: str, presentation: Presentation, about: Table) -> Document:
    """The answer, its warnings, charts and tables. Panels with a template of their own are left out."""
    document = Document(name)
    if presentation.lead:
        document.paragraph(presentation.lead)
    document.facts((tile.name, f"{tile.value}\n{tile.meaning}") for tile in presentation.tiles)
    for warning in presentation.warnings:
        document.paragraph(warning)
    for panel in presentation.panels:
        if panel.chart:
            document.chart(panel.chart)
        elif table := panel.table:
            for part in narrowed(Table(table.title, table.columns, list(table.rows))):
                document.table(part)
        else:
            continue
        if panel.hint:
            document.note(panel.hint)
    document.table(about)
    return document
