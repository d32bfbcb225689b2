from django.urls import path

from analytics.calculating import CalculatorView
from analytics.readiness import views as readiness
from analytics.reports.api import report_view
from analytics.reports.registry import REPORTS

urlpatterns = [
    path("readiness/", readiness.readiness, name="readiness"),
    path("readiness/devices/", readiness.devices, name="readiness-devices"),
    path("readiness/devices/<id:pk>/", readiness.events, name="readiness-events"),
    path("api/v1/calc/<slug:method>/", CalculatorView.as_view(), name="api-calc"),
    *(path(f"api/v1/{name}/", report_view(report), name=f"api-{name}") for name, report in REPORTS.items()),
]
