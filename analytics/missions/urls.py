from django.urls import include, path
from rest_framework.routers import SimpleRouter

from analytics.missions import systems, views
from analytics.missions.api import BoardViewSet, SystemViewSet

api = SimpleRouter(use_regex_path=False)
api.register("mission-board", BoardViewSet, "api-mission-board")
api.register("systems", SystemViewSet, "api-system")

urlpatterns = [
    path("missions/", views.board, name="missions"),
    path("missions/capability/", views.report, name="missions-report"),
    path("missions/capability/outages/", views.outages, name="missions-outages"),
    path("missions/targets/", views.targets, name="missions-targets"),
    path("missions/forecast/", views.forecast, name="missions-forecast"),
    path("missions/systems/", systems.systems, name="systems"),
    path("missions/systems/shipped/", systems.ship, name="systems-ship"),
    path("missions/systems/new/", systems.edit_system, name="system-new"),
    path("missions/systems/<id:pk>/", systems.system, name="system"),
    path("missions/systems/<id:pk>/edit/", systems.edit_system, name="system-edit"),
    path("missions/systems/<id:pk>/<slug:kind>/new/", systems.edit_piece, name="system-piece"),
    path("missions/systems/<id:pk>/<slug:kind>/<id:piece>/", systems.edit_piece, name="system-piece"),
    path("api/v1/", include(api.urls)),
]
