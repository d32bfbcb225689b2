from django.urls import path

from analytics.failures import drilldown, views

urlpatterns = [
    *(path(f"failures/{tab.path}", views.page, {"tab": tab}, name=tab.route) for tab in views.TABS),
    path("failures/records/", drilldown.records, name="failure-records"),
]
