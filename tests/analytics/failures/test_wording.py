from tests.support.story import event, helicopter, tell


def test_pages_word_fixed_codes_and_the_api_and_files_keep_them(db, pages, api, analyst):
    helicopter()
    tell(
        event("failure", "SK-1 007", "2020-03-01", code="CP"),
        event("remove", "SK-1 007", "2020-03-01", code="failed"),
        event("repair", "SK-1 007", "2020-03-02", "2020-03-03", unit="Unit 1", code="no-fault"),
    )
    client, asked = pages(analyst), {"device_type": "SK-1"}
    page = client.get("/failures/", asked)
    assert page.context["paretos"][-1][0].x == ["no fault found"] and ">no-fault<" not in page.text
    assert api(analyst).get("/api/v1/failures/", asked).json()["pareto"]["methods"][0]["name"] == "no-fault"

    asked |= {"show": "repairs", "group": "code", "value": "no-fault"}
    assert client.get("/failures/records/", asked).text.count("no fault found") == 2
    assert b"no-fault" in client.get("/failures/records/", asked | {"format": "csv"}).getvalue()
