from django.urls import path

from records.offline import installing, views

urlpatterns = [
    path("offline/", views.offline_page, name="offline"),
    path("offline/contact/", views.contact, name="offline-contact"),
    path("offline/send/", views.send, name="offline-send"),
    # At the root, because a worker looks after only the addresses below its own.
    path("service-worker.js", installing.service_worker, name="service-worker"),
    path("manifest.webmanifest", installing.manifest, name="manifest"),
]
