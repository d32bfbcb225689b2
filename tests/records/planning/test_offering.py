"""A unit is offered only its own work."""

import pytest

from records.catalogue.models import AircraftType, Unit
from records.planning.workcards.opening import opening_url
from tests.support.plans import interval, template
from tests.support.story import device, helicopter, make_user


@pytest.fixture
def people(db):
    helicopter()
    Unit.objects.create(name="Depot", is_depot=True)
    template("maintenance")
    template("repair")
    template("maintenance", name="On the Mi-24", aircraft_type=AircraftType.objects.create(name="Mi-24"))
    interval(code="UNIT", days=30, template=template("service"))
    interval(code="BENCH", days=30, needs_depot=True, template=template("service", name="On the bench"))
    return make_user("technician", "Unit 1"), make_user("technician", "Depot")


def test_a_new_card_is_offered_for_the_users_own_work(people, pages):
    def offered(user):
        offers = pages(user).get(opening_url(device("SK-1 007"))).context["offers"]
        return {source.name for source, _label in offers.values()}

    at_unit, at_depot = map(offered, people)
    assert at_unit == {"Task UNIT", "A maintenance"}
    assert at_depot - at_unit == {"Task BENCH", "A repair"}


def test_a_unit_lists_the_templates_of_its_own_work_and_types(people, pages):
    def listed(user):
        return {one.name for one in pages(user).get("/work-cards/templates/").context["page"]}

    at_unit, at_depot = map(listed, people)
    assert at_unit == {"A maintenance", "A service"}
    assert at_depot - at_unit == {"A repair", "On the bench", "On the Mi-24"}
