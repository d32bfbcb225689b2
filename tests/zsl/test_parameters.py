from django.urls import resolve
from drf_spectacular.generators import SchemaGenerator

from records.common.web.parameters import listed


def faults(response):
    assert (response.status_code, response.json()["code"]) == (400, "invalid")
    return {fault["field"]: fault["code"] for fault in response.json()["errors"]}


def test_every_route_takes_the_parameters_of_its_schema_and_no_other(api, administrator):
    client = api(administrator)
    for path, operations in SchemaGenerator().get_schema(public=True)["paths"].items():
        address = "/".join("1" if part.startswith("{") else part for part in path.split("/"))
        for method, operation in operations.items():
            described = {one["name"] for one in operation.get("parameters", ()) if one["in"] == "query"}
            assert set(listed(resolve(address).func, method.upper())) == described, path
            assert faults(client.generic(method, f"{address}?devise_type=SK-1")) == {"devise_type": "unknown_parameter"}


def test_the_refusal_names_the_parameters_that_exist(api, administrator):
    detail = api(administrator).get("/api/v1/events/?devise_type=SK-1").json()["detail"]
    assert detail.startswith("devise_type: There is no such parameter. Choose from: ")
    assert "device_type" in detail and "limit" in detail


def test_a_second_value_is_refused_where_only_one_would_count(api, administrator):
    client = api(administrator)
    assert faults(client.get("/api/v1/events/?serial=1&serial=2")) == {"serial": "repeated_parameter"}
    assert client.get("/api/v1/events/?kind=failure&kind=repair").status_code == 200


def test_a_list_can_be_asked_for_json_but_not_for_a_file(api, administrator):
    client = api(administrator)
    assert client.get("/api/v1/devices/?format=json").json()["results"] == []
    assert faults(client.get("/api/v1/devices/?format=csv")) == {"format": "unknown_parameter"}


def test_a_wrong_method_is_still_named_as_such(api, administrator):
    assert api(administrator).delete("/api/v1/devices/?serial=1").status_code == 405
