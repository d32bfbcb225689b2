from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import exceptions, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analytics.methods.errors import Refusal
from analytics.reports.files import FORMATS
from analytics.studies import saving
from analytics.studies.kinds import Inputs, Kind, kinds
from analytics.studies.models import Study
from analytics.studies.views import MAX_NOTES, study_file
from records.accounts.models import User
from records.common.files.responses import XLSX
from records.common.web.access import actor


class MayStudy(BasePermission):
    """Admits the users who may work with studies."""

    def has_permission(self, request: Request, view: APIView) -> bool:
        return request.user.is_authenticated and actor(request).may_study

    def has_object_permission(self, request: Request, view: APIView, study: Study) -> bool:
        return request.method in SAFE_METHODS or study.may_change(actor(request))


class ChangedMeanwhile(exceptions.APIException):
    """The answer to a change that was based on an older version."""

    status_code = 409
    default_code = saving.Conflict.code


class StudySummarySerializer(serializers.ModelSerializer):
    """A study as a list gives it."""

    owner = serializers.CharField(source="owner.username", read_only=True)
    state = serializers.CharField(read_only=True, help_text="ready, computing, refused or failed.")
    notes = serializers.CharField(required=False, allow_blank=True, max_length=MAX_NOTES)
    version = serializers.IntegerField(
        required=False, min_value=1, max_value=2**31 - 2, help_text="To change a study, send the one that you read."
    )

    class Meta:
        model = Study
        read_only_fields = ["updated_at", "computed_at", "journal_position", "job"]
        fields = ["id", "kind", "name", "notes", "owner", "version", "state", *read_only_fields]


class StudySerializer(StudySummarySerializer):
    """A study with its inputs and its answer.

    `inputs` mirror the study's form, and a value left out takes the form's default. `GET studies/kinds/` has
    examples. Failure rates are per hour. The `answer` has the keys of the kind's calculator, with these differences:

    `yearly-counts` answers with `years`, `cumulative` and `total`, and `scenario` as the report of that name. In
    `mobilisation`, a team with `"equipment": "levels"` takes its shares from the records, and they come back in
    `recorded_levels`.

    `flying-plan` adds `aircraft`, `month_names`, `monthly_hours`, `available`, `due`, `depot`, `spares` and `flown`.
    A pin's `month` is written `2030-01`, and its `check` is `starts` or `barred`.

    `stock` takes `aim` (`budget` or `target`), that value and `ship_days`. It answers with `today`, `moved`, `plan`,
    `buy`, `move`, `stock`, `types`, `left_out` and `curve`, in which the depot is null.

    `replacement` takes `device_type`, `renewed_by`, `policy` and `measure`, which is `down_time`, or `cost` with
    `planned_cost` and `failure_cost`. A null in `interval` or `interval_bounds` means running to failure.
    """

    inputs = serializers.DictField()
    answer = serializers.SerializerMethodField()
    refusal = serializers.SerializerMethodField()

    class Meta(StudySummarySerializer.Meta):
        fields = [*StudySummarySerializer.Meta.fields, "inputs", "answer", "refusal"]

    def get_answer(self, study: Study) -> dict[str, Any] | None:
        return study.answer_for(actor(self.context["request"]))

    def get_refusal(self, study: Study) -> dict[str, str] | None:
        return study.refusal_for(actor(self.context["request"]))

    def validate_kind(self, name: str) -> str:
        allowed = [self.instance.kind] if isinstance(self.instance, Study) else list(kinds())
        if name not in allowed:
            raise serializers.ValidationError(_("Choose from: %(expected)s.") % {"expected": ", ".join(allowed)})
        return name

    def create(self, given: dict[str, Any]) -> Study:
        user, kind = actor(self.context["request"]), kinds()[given["kind"]]
        inputs = _cleaned(kind, given["inputs"], user)
        with _as_api_errors():
            return saving.create(user, kind, given["name"], given.get("notes", ""), inputs)

    def update(self, study: Study, given: dict[str, Any]) -> Study:
        if "version" not in given:
            raise serializers.ValidationError({"version": [_("This value is required.")]})
        inputs = _cleaned(kinds()[study.kind], given.get("inputs", study.inputs), study.owner)
        name, notes = given.get("name", study.name), given.get("notes", study.notes)
        with _as_api_errors():
            saving.change(actor(self.context["request"]), study, given["version"], name, notes, inputs)
        return study


class StudyExampleSerializer(serializers.Serializer):
    """A worked example from which a study can start."""

    slug = serializers.CharField()
    name = serializers.CharField()
    notes = serializers.CharField()
    inputs = serializers.DictField()


class StudyKindSerializer(serializers.Serializer):
    """A kind of study, with its examples."""

    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    examples = StudyExampleSerializer(many=True)


class StudyKindsSerializer(serializers.Serializer):
    """Every kind of study."""

    next = serializers.CharField(allow_null=True)
    results = StudyKindSerializer(many=True)


FORMAT = OpenApiParameter("format", enum=["json", *FORMATS], default="json")
ANSWERS = {
    (200, "application/json"): StudySerializer,
    (200, "text/csv"): OpenApiTypes.STR,
    (200, XLSX): OpenApiTypes.BINARY,
    (200, "application/pdf"): OpenApiTypes.BINARY,
}


@extend_schema_view(retrieve=extend_schema(parameters=[FORMAT], responses=ANSWERS))
class StudyViewSet(viewsets.ModelViewSet):
    """Saved studies. A slow one is `computing` until its job has stored the answer."""

    queryset = Study.objects.none()
    permission_classes = [MayStudy]
    filterset_fields = ["kind"]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Study]:
        found = Study.objects.for_user(actor(self.request)).select_related("owner", "job")
        return found.defer("inputs", "stored_answer") if self.action == "list" else found

    def get_serializer_class(self) -> type[serializers.ModelSerializer]:
        return StudySummarySerializer if self.action == "list" else StudySerializer

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        study = self.get_object()
        if (extension := request.query_params.get("format") or "json") in FORMATS:
            return study_file(study, study.answer_for(actor(request)), extension)
        if extension != "json":
            choice = _("Choose from: %(expected)s.") % {"expected": ", ".join(["json", *FORMATS])}
            raise serializers.ValidationError({"format": [choice]})
        return Response(self.get_serializer(study).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def recompute(self, request: Request, pk: int) -> Response:
        """Compute the study again, from today's records."""
        study = self.get_object()
        with _as_api_errors():
            saving.recompute(actor(request), study)
        return Response(self.get_serializer(study).data)

    @extend_schema(responses=StudyKindsSerializer)
    @action(detail=False, url_path="kinds", url_name="kinds")
    def offered(self, request: Request) -> Response:
        """The kinds of study, each with examples whose inputs can be posted as they are."""
        return Response(StudyKindsSerializer({"next": None, "results": list(kinds().values())}).data)


def _cleaned(kind: Kind, inputs: Inputs, owner: User) -> Inputs:
    sheet, errors = kind.editor(inputs, owner), dict[str, list[str]]()
    found = [(place, _("This name is not known here.")) for place in sheet.unknown()]
    for place, message in [*found, *((fault.place, fault.message) for fault in sheet.faults())][:100]:
        errors.setdefault(f"inputs.{place}".rstrip("."), []).append(message)
    if errors:
        raise serializers.ValidationError(errors)
    return sheet.values()


@contextmanager
def _as_api_errors() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise serializers.ValidationError({f"inputs.{refusal.where}".rstrip("."): [refusal.note.worded(_)]}) from None
    except saving.Conflict as conflict:
        raise ChangedMeanwhile(str(conflict)) from None
