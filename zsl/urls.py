from importlib.util import find_spec

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.utils.translation import gettext_lazy as _
from django.views.generic import RedirectView, TemplateView
from django.views.i18n import set_language

from records.common.web.operations import SchemaView
from zsl import startup
from zsl.help.views import help_on, help_page
from zsl.operations import views as operations
from zsl.operations.health import healthz, readyz

startup.load_pages()
admin.site.index_title = _("Administration")
admin.site.password_change_template = "accounts/password.html"
handler400 = operations.bad_request
handler404 = "records.common.web.errors.not_found"

SUBJECTS = [app for app in settings.INSTALLED_APPS if app.startswith(("records", "analytics"))]

urlpatterns = [
    *(path("", include(f"{app}.urls")) for app in SUBJECTS if find_spec(f"{app}.urls")),
    path("api/v1/schema/", SchemaView.as_view(), name="api-schema"),
    path("api/docs/", TemplateView.as_view(template_name="web/api_docs.html"), name="api-docs"),
    path("help/", help_page, name="help"),
    path("help/on/", help_on, name="help-on"),
    path("help/<path:name>", help_page, name="help"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("jobs/", operations.jobs, name="jobs"),
    path("jobs/clock/", operations.clock, name="clock"),
    path("jobs/start/", operations.start, name="start-job"),
    path("jobs/<id:pk>/", operations.job, name="job"),
    path("healthz", healthz, name="healthz"),
    path("readyz", readyz, name="readyz"),
    # Everyone signs in at one door.
    path("admin/login/", RedirectView.as_view(pattern_name="sign-in", query_string=True)),
    path("admin/", admin.site.urls),
]
