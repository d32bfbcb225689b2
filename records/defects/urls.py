from django.urls import path

from records.defects import api, views

urlpatterns = [
    path("defects/", views.defects, name="defects"),
    path("defects/returning/", views.returning, name="defects-returning"),
    path("defects/systems/", views.systems, name="defects-systems"),
    path("api/v1/defects/", api.defects, name="api-defects"),
    path("api/v1/defects/returning/", api.returning, name="api-defects-returning"),
    path("api/v1/defects/systems/", api.systems, name="api-defects-systems"),
]
