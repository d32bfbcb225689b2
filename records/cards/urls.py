from django.urls import path

from records.cards.views import subject_page
from records.catalogue.models import Aircraft, Device
from records.journal.models import Event

urlpatterns = [
    path("devices/<id:pk>/", subject_page, {"model": Device, "slot": "device"}, name="device"),
    path("aircraft/<id:pk>/", subject_page, {"model": Aircraft, "slot": "aircraft"}, name="aircraft"),
    path("events/<id:pk>/", subject_page, {"model": Event, "slot": "event"}, name="event"),
]
