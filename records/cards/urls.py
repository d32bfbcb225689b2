from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.cards import api, home, lists, store_views, views

router = SimpleRouter(use_regex_path=False)
router.register("aircraft", api.AircraftCardViewSet, "api-aircraft")
router.register("devices", api.DeviceCardViewSet, "api-device")
router.register("device-states", api.DeviceStateViewSet, "api-device-state")
router.register("events", api.EventVersionViewSet, "api-event")

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", lists.search_page, name="search"),
    path("devices/", lists.devices, name="devices"),
    path("devices/<id:pk>/", views.device, name="device"),
    path("devices/<id:pk>/label/", views.label, name="device-label"),
    path("aircraft/", lists.aircraft, name="aircraft-list"),
    path("aircraft/<id:pk>/", views.aircraft, name="aircraft"),
    path("events/", lists.events, name="events"),
    path("events/<id:pk>/", views.event, name="event"),
    path("store/", store_views.spares, name="store"),
    path("store/queue/", store_views.queue, name="repair-queue"),
    path("store/turnaround/", store_views.turnaround, name="turnaround"),
    path("api/v1/search/", api.search_records, name="api-search"),
    path("api/v1/store/spares/", api.spares, name="api-store-spares"),
    path("api/v1/store/turnaround/", api.turnaround, name="api-store-turnaround"),
    path("api/v1/", include(router.urls)),
]
