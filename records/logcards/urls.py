from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.logcards import api, lists, views

router = SimpleRouter(use_regex_path=False)
router.register("aircraft", api.AircraftCardViewSet, "api-aircraft")
router.register("devices", api.DeviceCardViewSet, "api-device")
router.register("device-states", api.DeviceStateViewSet, "api-device-state")
router.register("events", api.EventVersionViewSet, "api-event")

urlpatterns = [
    path("devices/", lists.devices, name="devices"),
    path("devices/<id:pk>/", views.device, name="device"),
    path("devices/<id:pk>/label/", views.label, name="device-label"),
    path("aircraft/", lists.aircraft, name="aircraft-list"),
    path("aircraft/<id:pk>/", views.aircraft, name="aircraft"),
    path("events/", lists.events, name="events"),
    path("events/<id:pk>/", views.event, name="event"),
    path("api/v1/", include(router.urls)),
]
