from django.urls import path

from analytics.forecasts import views

urlpatterns = [
    *(path(f"forecast/{tab.path}", views.page, {"tab": tab}, name=tab.route) for tab in views.TABS),
    path("forecast/scenarios/", views.scenarios, name="forecast-scenarios"),
]
