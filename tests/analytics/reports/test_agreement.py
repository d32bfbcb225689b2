"""Each report gives one figure, whichever way it is asked for."""

import csv
import io
import json

from django.core.management import call_command
from django.utils import timezone
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from analytics.missions.shipped import apply_shipped
from analytics.readiness.tables import pick
from analytics.reports.registry import REPORTS
from records.catalogue.models import AircraftType
from records.common.files.formats import formatted
from tests.support.forecasting import finished, six_years
from tests.support.story import event, tell
from tests.support.studying import post

SK = {"device_type": "SK-1", "to": 2020}
# report: (its page, the question, a figure's path, how that is written)
FIGURES = {
    "readiness": ("/readiness/", SK, "total.readiness.observed", "percent"),
    "missions": ("/missions/capability/", {"to": 2020}, "ranking.0.lost_hours", "hours"),
    "mission-targets": ("/missions/targets/", {"to": 2020, "targets": "0 0 0 0"}, "positions.0.reliability", "percent"),
    "mission-forecast": ("/missions/forecast/", {"to": 2020, "horizon": 1}, "years.0.failures.value", "hours"),
    "failures": ("/failures/", SK, "total.mtbf.value", "hours"),
    "failure-life": ("/failures/life/", SK, "fits.0.b10.value", "hours"),
    "failure-trend": ("/failures/trend/", SK, "power_law.current_mtbf", "hours"),
    "model-checks": ("/failures/checks/", SK, "stays.2.mean_hours", "hours"),
    "failure-alerts": ("/failures/alerts/", SK, "types.0.judged.level", "rate"),
    "bulletin-effects": ("/failures/bulletins/", SK, "bulletins.0.ratio.value", "rate"),
    "forecast": ("/forecast/", SK | {"horizon": 1}, "years.0.functional_readiness.value", "percent"),
    "scenario": ("/studies/{study}/", {}, "scenario.0.functional_readiness.value", "percent"),
    "failure-risk": ("/forecast/risk/", SK, "devices.0.chance.value", "percent"),
    "spares-needed": ("/forecast/spares/", SK, "plan.fill_rate_on_hand", "percent"),
    "reliability": ("/forecast/report/", SK, "types.0.total.mtbf.value", "hours"),
}


def command(name, asked, *more):
    output = io.StringIO()
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in asked.items()]
    call_command("report", name, *flags, *more, stdout=output)
    return output.getvalue()


def test_every_report_gives_the_same_figure_on_its_page_in_the_api_in_a_terminal_and_in_files(analyst, api, pages):
    # The status is of a moment and not a period. tests/records/status/test_properties.py compares its forms.
    assert set(FIGURES) == set(REPORTS) - {"status"}
    client, browser = api(analyst), pages(analyst)
    six_years()
    tell(event("bulletin", "SK-1 007", "2018-05-15 08:00", "2018-05-15 09:00", reference="B/1"))
    apply_shipped(AircraftType.objects.all())
    study = post(client, "scenario", SK | {"horizon": 1, "repair_factor": 0.5}).json()["id"]
    moment = timezone.now().isoformat()

    for name, (page, asked, path, style) in FIGURES.items():
        if name == "scenario":
            asked = {"study": study}
        elif "known_at" in REPORTS[name].form.base_fields:
            asked = asked | {"known_at": moment}
        answer = client.get(f"/api/v1/{name}/", asked).json()
        figure = pick(answer, path)
        assert figure and pick(json.loads(command(name, asked, "--format=json")), path) == figure, name

        flat, book, pdf = (
            client.get(f"/api/v1/{name}/", asked | {"format": extension}).getvalue()
            for extension in ("csv", "xlsx", "pdf")
        )
        book = CalamineWorkbook.from_filelike(io.BytesIO(book))
        sheets = [book.get_sheet_by_name(title).to_python() for title in book.sheet_names]
        assert any(figure in row for sheet in sheets for row in sheet), name
        for in_csv, in_book in zip(csv.reader(flat.decode("utf-8-sig").splitlines()), sheets[0], strict=True):
            numbers = [(text, cell) for text, cell in zip(in_csv, in_book, strict=True) if isinstance(cell, float)]
            assert all(float(text) == cell for text, cell in numbers), name

        typed = {"target": asked.get("targets", "").split()}
        read = {
            "page": finished(browser, page.format(study=study), **asked, **typed).text,
            "terminal": command(name, asked),
            "PDF": "\n".join(one.extract_text() for one in PdfReader(io.BytesIO(pdf)).pages),
        }
        assert [where for where, text in read.items() if formatted(figure, style) not in text] == [], name
        assert "What is covered" in read["PDF"] and "About these figures" in book.sheet_names, name
