from django.urls import path

from records.catalogue.models import Aircraft
from records.entry import api, draft_page, views
from records.entry.forms.amending import Correct, Void

urlpatterns = [
    path("record/", views.menu, name="record"),
    path("record/suggest/", views.suggest, name="record-suggest"),
    path("record/<slug:slug>/", views.entry_form, name="record-job"),
    path("events/<id:pk>/correct/", views.amend, {"form_class": Correct}, name="correct-event"),
    path("events/<id:pk>/void/", views.amend, {"form_class": Void}, name="void-event"),
    path("quality/drafts/<id:pk>/", draft_page.draft, name="draft"),
    path("api/v1/record/", api.FormsView.as_view(), name="api-record-list"),
    path("api/v1/record/<slug:slug>/", api.RecordView.as_view(), name="api-record"),
    path("api/v1/devices/<id:pk>/fit-spares/", api.FitSparesView.as_view(), name="api-fit-spares"),
    path("api/v1/devices/<id:pk>/merge/", api.MergeView.as_view(), name="api-merge-device"),
    path("api/v1/aircraft/<id:pk>/merge/", api.MergeView.as_view(model=Aircraft), name="api-merge-aircraft"),
    path("api/v1/aircraft/<id:pk>/owed/", api.OwedView.as_view(), name="api-owed"),
]
