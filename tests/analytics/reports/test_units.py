import pytest

from tests.support.studying import form_of, saved


def test_a_page_gives_the_failure_rate_per_thousand_hours_and_json_per_hour(small_fleet, analyst, api, pages):
    asked = {"device_type": "SK-1", "from": 2022, "to": 2023, "known_at": "2099-01-01"}
    assert api(analyst).get("/api/v1/readiness/", asked).json()["total"]["failure_rate"] == pytest.approx(0.1)
    table = pages(analyst).get("/readiness/", asked).context["years_table"]
    total = {str(column.label): cell for column, cell in zip(table.columns, table.rows[-1], strict=True)}
    assert total["Failures per 1,000 hours"].value == pytest.approx(100)


@pytest.mark.parametrize("rate", [0.00007, "0.00007"])
def test_an_editor_takes_per_thousand_hours_what_the_api_takes_per_hour(analyst, api, pages, rate):
    inputs = {"components": [{"name": "uhf", "rate": rate}]}
    study = api(analyst).post("/api/v1/studies/", {"kind": "structure", "name": "A", "inputs": inputs}).json()
    assert study["inputs"]["components"][0]["rate"] == 0.00007
    client, address = pages(analyst, "pl"), f"/studies/{study['id']}/edit/"
    form = form_of(client.get(address))
    assert form["inputs.components.0.rate"] == "0,07"
    assert form_of(client.post(address, form | {"redraw": ""}))["inputs.components.0.rate"] == "0,07"
    assert saved(client.post(address, form)).inputs == study["inputs"]


@pytest.mark.parametrize(("heading", "cell"), [("λ", "0,002"), ("Failures per 1,000 hours", "2")])
def test_a_pasted_rate_is_read_in_its_headings_unit(analyst, pages, heading, cell):
    client, address = pages(analyst), "/studies/new/yearly-counts/"
    pasted = {"inputs.pasted": f"Year\t{heading}\n2009\t{cell}", "redraw": ""}
    assert form_of(client.post(address, form_of(client.get(address)) | pasted))["inputs.years.0.failure_rate"] == "2"


def test_a_share_is_shown_in_per_cent_and_taken_either_way(small_fleet, analyst, api, pages):
    assert 'value="95%"' in pages(analyst).get("/forecast/spares/").text
    client = api(analyst)
    for typed in "80%", "0.8":
        assert client.get("/api/v1/readiness/", {"confidence": typed}).json()["confidence"] == 0.8
    assert "from 50% to 99.99%" in client.get("/api/v1/readiness/", {"confidence": 80}).json()["detail"]
