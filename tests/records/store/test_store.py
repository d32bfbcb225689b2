import pytest

from tests.support.story import event, tell

pytestmark = pytest.mark.usefixtures("small_fleet")


def test_spares_leave_out_modules_in_devices_and_include_the_depots(api, technician, analyst):
    tell(
        *(event("receive", f"SK-1 {n}", "2024-01-01", unit="Depot") for n in "AB"),
        event("failure", "SK-1 B", "2024-02-01"),
    )

    def stock(user):
        return [tuple(row.values()) for row in api(user).get("/api/v1/store/spares/").json()["results"]]

    assert stock(technician) == [("SK-1", "Depot", 1, 1), ("SK-1", "Unit 1", 1, 0)]
    assert stock(analyst) == [*stock(technician), ("SK-1", "Unit 2", 1, 0)]


def test_the_queue_puts_the_longest_wait_first_and_leaves_out_maintenance(pages, analyst):
    tell(event("failure", "SK-1 012", "2024-02-01"), event("service", "SK-1 007", "2024-01-01"))
    tell(event("maintenance", "CP 0031", "2023-12-01"))
    rows = pages(analyst).get("/store/queue/").context["table"].rows
    assert [(row[0].value, row[1].value) for row in rows] == [
        ("SK-1 007", "being serviced"),
        ("SK-1 012", "failed"),
    ]


def test_turnaround_runs_from_the_failure_that_a_repair_mended(api, pages, analyst):
    tell(
        event("failure", "SK-1 012", "2024-01-01"),
        event("release", "SK-1 012", "2024-01-02"),
        event("failure", "SK-1 012", "2024-02-01"),
        event("failure", "SK-1 012", "2024-02-03"),
        event("repair", "SK-1 012", "2024-02-09", "2024-02-10"),
        event("repair", "CP 0031", "2024-02-09", "2024-02-09"),
        event("repair", "SK-1 007", "2024-03-01"),
    )
    module, server = api(analyst).get("/api/v1/store/turnaround/?since=2022-01-01").json()["types"]
    assert (server["repairs"], server["services"], server["median_service_days"]) == (2, 2, 2.5)
    assert (server["median_days"], server["ninth_decile_days"]) == pytest.approx(((197.75 / 24 + 10) / 2, 10))
    assert (module["median_days"], module["median_repair_days"]) == (None, 1)
    assert "No repair with a recorded failure" in module["reasons"]["median_days"]
    assert "Median days" in pages(analyst).get("/store/turnaround/?since=2022-01-01&sort=-turnaround_days").text
