import io
import json
import shlex

import pytest
from django.core.management import call_command
from django.utils import timezone
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from analytics.forecasts import stamps
from records.accounts.models import User
from records.journal.models import Event, Head
from records.journal.write import void
from tests.support.forecasting import finished
from tests.support.story import event, readiness, tell


def command(*arguments):
    output = io.StringIO()
    call_command("report", *map(str, arguments), stdout=output)
    return output.getvalue()


def pdf_text(content):
    return "\n".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)


def test_one_figure_agrees_everywhere(servers, analyst, api, pages, tmp_path):
    asked, flags = {"device_type": "SK-1", "to": 2020}, ["reliability", "--device-type", "SK-1", "--to", 2020]
    mtbf, shown = 3000 / 18, "166.7"
    page = finished(pages(analyst), "/forecast/report/", **asked)
    assert shown in page.text and shown in command(*flags)
    for answer in api(analyst).get("/api/v1/reliability/", asked).json(), json.loads(command(*flags, "--format=json")):
        assert answer["types"][0]["total"]["mtbf"]["value"] == pytest.approx(mtbf)

    def copies(extension):
        command(*flags, "--format", extension, "--output", tmp_path / "file")
        yield (tmp_path / "file").read_bytes()
        yield api(analyst).get("/api/v1/reliability/", asked | {"format": extension}).getvalue()
        yield pages(analyst).get(f"{page.context['download']}&format={extension}").getvalue()

    for text in map(pdf_text, copies("pdf")):
        assert shown in text and Head.read().hash in text and "zsl report reliability" in text
    for content in copies("xlsx"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        assert dict(zip(*book.get_sheet_by_index(0).to_python(), strict=True))["MTBF"] == pytest.approx(mtbf)
        assert Head.read().hash in str(book.get_sheet_by_name("About these figures").to_python())


def test_readiness_is_the_readiness_reports(servers, report):
    ours, theirs = report("reliability", to=2020)["types"][0]["total"], readiness(device_type="SK-1", to=2020)["total"]
    assert ours["readiness"] == pytest.approx(theirs["readiness"]["observed"])
    assert ours["task_reliability"] == pytest.approx(theirs["task_reliability"]["by_rate"])


@pytest.mark.parametrize("name", ["reliability", "forecast", "failure-risk", "spares-needed"])
def test_asking_again_after_later_entries_gives_the_same_answer(servers, report, analyst, api, name):
    asked = {"device_type": ""} if name == "reliability" else {"to": 2018}
    before, moment = report(name, **asked), timezone.now()
    tell(
        event("failure", "SK-1 007", "2017-11-01", "2017-11-20", code="CPIO"),
        event("receive", "SK-1 009", "2016-01-01", unit="Unit 1"),
        event("receive", "RADIO 1", "2016-01-01", unit="Unit 1"),
    )
    void(User.operator(), [Event.objects.filter(kind="usage").earliest("start").pk], "Entered twice")

    assert api(analyst).get(before["again"]["url"]).json() == before
    assert json.loads(command(*shlex.split(before["again"]["command"])[2:], "--format=json")) == before
    figures = {"reliability": "types", "forecast": "years", "failure-risk": "devices", "spares-needed": "plan"}[name]
    then = report(name, **asked, known_at=moment.isoformat(), until=before["counted_until"])
    assert (then[figures], then["again"]) == (before[figures], before["again"])
    assert report(name, **asked)[figures] != before[figures]


def test_known_at_also_stops_the_clock(servers, report):
    answer = report("reliability", known_at="2018-06-30 12:00")
    assert (answer["journal_position"], answer["types"]) == (0, [])
    assert answer["counted_until"].startswith("2018-06-30T12:00") and answer["known_at"].startswith("2018-06-30")


def test_a_save_during_the_reading_is_left_out(servers, report, monkeypatch):
    read, late = stamps.read_lives, [event("failure", "SK-1 007", "2017-11-01", "2017-11-20")]

    def racing(*args, **kwargs):
        if not late:
            return read(*args, **kwargs)
        tell(late.pop())
        return read(*args, **kwargs | {"as_of": None})

    monkeypatch.setattr(stamps, "read_lives", racing)
    assert report("reliability")["types"][0]["total"]["failures"] == 18


def test_one_years_quarters_are_judged_against_earlier_years(servers, report):
    for day in range(10, 18):
        tell(
            event("remove", "SK-1 007", f"2020-11-{day} 08:00", code="failed"),
            event("install", "SK-1 007", f"2020-11-{day} 09:00", into="0601", position="server"),
        )
    (section,) = report("reliability", **{"from": 2020, "to": 2020})["types"]
    assert (section["quarters_judged"], [row["quarter"] for row in section["alerts"]]) == (4, ["2020-Q4"])


@pytest.mark.parametrize("flags", [["--format", "pdf"], ["--format", "xlsx", "--output", "no/such/folder.xlsx"]])
def test_a_file_needs_a_place(db, capsys, flags):
    with pytest.raises(SystemExit) as stop:
        command("reliability", *flags)
    assert stop.value.code == 2 and "--output" in capsys.readouterr().err
