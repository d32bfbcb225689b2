import time
from concurrent.futures import ThreadPoolExecutor

from django.urls import resolve
from django.utils.module_loading import import_string
from drf_spectacular import plumbing
from drf_spectacular.extensions import OpenApiSerializerFieldExtension

from records.common.web.operations import described


def test_the_first_requests_of_a_process_may_come_at_once(monkeypatch):
    """Each would load the extension for a package that is not installed, and all but the first would break."""
    monkeypatch.setattr(OpenApiSerializerFieldExtension, "_registry", [*OpenApiSerializerFieldExtension._registry])

    class Absent(OpenApiSerializerFieldExtension):
        target_class = "not_installed.Field"

    def slow_import(name):
        if name == "not_installed.Field":
            time.sleep(0.05)
        return import_string(name)

    monkeypatch.setattr(plumbing, "import_string", slow_import)
    described.cache_clear()
    view = resolve("/api/v1/events/").func
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(described, [view] * 4, ["POST"] * 4))
    described.cache_clear()

    assert all("requestBody" in one.operation for one in found)
