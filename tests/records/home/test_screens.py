"""Each role's own first screen and menu."""

import pytest
from django.urls import reverse

from records.catalogue.models import Unit
from tests.support.plans import ago
from tests.support.story import event, helicopter, make_user, readiness, tell
from zsl.navigation import MENU


@pytest.fixture
def hangar(db):
    """A server and its module have failed aboard 0601, and a radio has failed at the depot."""
    helicopter()
    tell(event("receive", "RADIO 1", "2020-01-01", unit="Depot"))
    Unit.objects.filter(name="Depot").update(is_depot=True)
    tell(*(event("failure", name, ago(3)) for name in ("SK-1 007", "CP 1", "RADIO 1")))


def steps(rows):
    return {row[0].value: [button.value for button in row[-1].buttons] for row in rows}


def test_a_unit_starts_from_its_aircraft_and_its_own_devices(hangar, pages):
    home = pages(make_user("technician", "Unit 1")).get("/")
    assert "My aircraft" in home.text and "/record/flights/" in home.text
    assert home.text.index('id="fleet-status"') < home.text.index('id="down"')
    assert [str(row[0]) for row in home.context["down"]] == ["SK-1 007", "CP 1"]


def test_the_depot_starts_from_the_queue_and_its_buttons_lead_through_a_repair(hangar, pages):
    client = pages(make_user("technician", "Depot"))
    home = client.get("/")
    arrived, elsewhere = home.context["queue"]
    assert home.text.index("Next step") < home.text.index('id="fleet-status"')
    assert steps(arrived.table.rows) == {"RADIO 1": ["Repair", "Diagnose"]}
    assert steps(elsewhere.table.rows) == {"SK-1 007": ["Swap a device"]}

    def first_button():
        [row] = client.get("/").context["queue"][0].table.rows
        return row[-1].buttons[0]

    tell(event("diagnosis", "RADIO 1", ago(2)))
    assert first_button().url == "/record/repair/?device=RADIO+1"
    tell(event("repair", "RADIO 1", ago(1)))
    assert first_button().value == "Finish: repair"
    assert client.get(first_button().url).context["form"].event.kind == "repair"


def test_the_queue_has_buttons_only_for_those_who_can_use_them(hangar, pages, analyst):
    unit = pages(make_user("technician", "Unit 1"))
    rows = unit.get("/store/queue/?sort=-device").context["table"].rows
    assert list(steps(rows).items()) == [("SK-1 007", ["Swap a device"]), ("RADIO 1", []), ("CP 1", ["Swap a device"])]
    assert rows[2][-1] == rows[0][-1], "a module goes with its device"
    assert "Next step" not in pages(analyst).get("/store/queue/").text
    assert b"next_step" not in unit.get("/store/queue/?format=csv").getvalue()


def test_an_analyst_starts_from_the_figures_of_the_readiness_report(hangar, pages):
    analyst = make_user("analyst", "Unit 1")
    readiness()
    home = pages(analyst).get("/")
    assert home.text.index('id="figures"') < home.text.index('id="fleet-status"')
    assert [row[0] for row in home.context["types"].rows] == ["CP", "SK-1"]
    assert home.context["total"]["failures"] == 2
    assert pages(analyst).get(home.context["url"]).context["total"]["failures"] == 2


@pytest.mark.parametrize(
    ("role", "units", "leading"),
    [
        ("technician", ["Unit 1"], "aircraft-list"),
        ("technician", ["Unit 1", "Depot"], "store"),
        ("analyst", [], "missions"),
        ("administrator", [], "aircraft-list"),
    ],
)
def test_the_menu_is_short_and_the_rest_is_folded_away(hangar, pages, role, units, leading):
    user = make_user(role, *units, name="someone")
    menu = pages(user).get("/defects/").context["menu"]
    daily = [link.url for link in menu.daily[0].items]
    folded = [link.url for section in menu.more for link in section.items]
    allowed = [reverse(item.route) for _title, items in MENU for item in items if getattr(user, item.right)]
    assert len(daily) < 10 and daily[2] == reverse(leading)
    assert sorted(daily + folded) == sorted(allowed)
    assert menu.in_more == ("/defects/" in folded)
