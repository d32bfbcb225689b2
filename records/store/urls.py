from django.urls import path

from records.store import api, views

urlpatterns = [
    path("store/", views.spares, name="store"),
    path("store/queue/", views.queue, name="repair-queue"),
    path("store/turnaround/", views.turnaround, name="turnaround"),
    path("api/v1/store/spares/", api.spares, name="api-store-spares"),
    path("api/v1/store/turnaround/", api.turnaround, name="api-store-turnaround"),
]
