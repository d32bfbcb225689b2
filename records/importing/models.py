import uuid
from pathlib import Path
from typing import NotRequired, Self, TypedDict

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import pgettext_lazy

from records.accounts.models import Role, User
from records.common.jobs.models import Job
from records.common.messages import Stored, old_sentences, translate
from records.journal.models import Submission


class ImportProblem(TypedDict):
    """Why a line, or with line 0 the whole file, is refused."""

    line: int
    # Only where several sheets are read.
    sheet: NotRequired[str]
    field: str
    code: str
    message: str


class ImportQuestion(TypedDict):
    """What must be answered before the file can be read. Each choice is a value and its label."""

    option: str
    column: str
    line: int
    text: str
    choices: list[tuple[str, str]]


class ImportQuerySet(models.QuerySet["Import"]):
    def for_user(self, user: User) -> Self:
        if user.is_administrator:
            return self.all()
        return self.filter(owner=user) if user.may_record else self.none()


class Import(models.Model):
    """A file on its way into the journal, and afterwards the handle by which all its events are voided."""

    class State(models.TextChoices):
        CHECKING = "checking", pgettext_lazy("import", "being checked")
        QUESTION = "question", pgettext_lazy("import", "needs an answer")
        COLUMNS = "columns", pgettext_lazy("import", "needs a mapping")
        REFUSED = "refused", pgettext_lazy("import", "refused")
        READY = "ready", pgettext_lazy("import", "ready to import")
        IMPORTING = "importing", pgettext_lazy("import", "being imported")
        PARTIAL = "partial", pgettext_lazy("import", "partly imported")
        IMPORTED = "imported", pgettext_lazy("import", "imported")
        VOIDING = "voiding", pgettext_lazy("import", "being voided")
        VOIDED = "voided", pgettext_lazy("import", "voided")

    name = models.CharField(max_length=200)
    # Names the uploaded file. Empty for `zsl import`, which keeps no copy.
    upload = models.UUIDField(null=True, default=uuid.uuid4)
    owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="imports")
    created_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.CHECKING)
    # JSON as text: a database would reorder the keys of a document that people read.
    mapping = models.TextField(default="{}")
    # The problems of the lines that the user chose to go on without.
    leave_out = models.JSONField(default=list)
    # What the last check saw: the file's headings and first values, and what it would do.
    survey = models.JSONField(default=dict)
    # Its messages are in stored form; show `problems`, `notes` and `question`.
    outcome = models.JSONField(default=dict)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    # Of an import in parts, the first.
    submission = models.OneToOneField(Submission, models.PROTECT, null=True, related_name="+")
    voided_by = models.OneToOneField(Submission, models.PROTECT, null=True, related_name="+")
    # Empty for one that was stored at once.
    parts = models.ManyToManyField(Submission, related_name="+")
    # True from the first part until the last, or until it is voided or given up.
    unfinished = models.BooleanField(default=False)
    # By which `zsl import --in-parts` knows the file again.
    digest = models.CharField(max_length=64, blank=True)

    objects = ImportQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        # Every page asks whether there is one.
        indexes = [models.Index(fields=["unfinished"], name="import_unfinished", condition=Q(unfinished=True))]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    def as_it_was(self) -> ImportQuerySet:
        """Its row, unless another step or job has moved it on since it was read."""
        return Import.objects.filter(pk=self.pk, state=self.state, job=self.job_id)

    @property
    def submissions(self) -> list[Submission]:
        """Those that hold its events, in order."""
        if not self.submission:
            return []
        return sorted(self.parts.all(), key=lambda part: part.number) or [self.submission]

    @property
    def stored_events(self) -> int:
        return sum(submission.stored for submission in self.submissions)

    @property
    def path(self) -> Path:
        return Path(settings.MEDIA_ROOT) / "imports" / str(self.upload)

    @property
    def problems(self) -> list[ImportProblem]:
        """The last check's problems and those of the lines left out, by line, in the reader's language."""
        found = [*self.outcome.get("problems", ()), *self.leave_out]
        found.sort(key=lambda problem: problem.get("place", problem["line"]))
        return [problem | {"message": translate(problem["message"])} for problem in found]

    @property
    def notes(self) -> list[str] | None:
        """Warnings about the file, in the reader's language. None until its rows have been read."""
        if "notes" not in self.outcome:
            return None
        return [translate(note) for note in self.outcome["notes"]]

    @property
    def question(self) -> ImportQuestion | None:
        """The question that waits for an answer, in the reader's language."""
        if not (asked := self.outcome.get("question")):
            return None
        choices = [(value, _choice_label(asked["option"], label)) for value, label in asked["choices"]]
        return asked | {"text": translate(asked["text"]), "choices": choices}

    @property
    def is_working(self) -> bool:
        return self.state in ("checking", "importing", "voiding") and self.job is not None and not self.job.is_over

    @property
    def is_stored(self) -> bool:
        return self.unfinished or self.state in ("imported", "voiding", "voided")

    @property
    def is_ready(self) -> bool:
        return self.state == self.State.READY

    @property
    def is_stopped(self) -> bool:
        """Part of it is stored, and no job is storing the rest."""
        return self.unfinished and not self.is_working

    @property
    def is_resumable(self) -> bool:
        return self.is_stopped and self.upload is not None

    @property
    def is_voidable(self) -> bool:
        return self.is_stored and self.submission_id is not None and not self.voided_by_id and not self.is_working

    @property
    def is_open(self) -> bool:
        """Its mapping can still change."""
        return not self.is_stored and not self.is_working


def _choice_label(option: str, label: Stored | str) -> str:
    if not isinstance(label, str):
        return translate(label)
    # Release 1.0.0 stored it. The choices of a sheet or an encoding quote the file.
    return label if option in ("sheet", "encoding") else old_sentences.translate_choice(label)


class SavedMappingQuerySet(models.QuerySet["SavedMapping"]):
    def for_user(self, user: User) -> Self:
        """Administrators' mappings are everyone's."""
        if user.is_administrator:
            return self.all()
        return self.filter(Q(owner=user) | Q(owner__role=Role.ADMINISTRATOR)) if user.may_record else self.none()


class SavedMapping(models.Model):
    """A mapping kept under a name, for the next file of the same layout."""

    name = models.CharField(max_length=100)
    owner = models.ForeignKey(User, models.PROTECT, related_name="mappings")
    content = models.TextField()
    saved_at = models.DateTimeField(auto_now=True)

    objects = SavedMappingQuerySet.as_manager()

    class Meta:
        ordering = ["name", "id"]
        constraints = [models.UniqueConstraint(fields=["owner", "name"], name="mapping_name_per_owner")]

    def __str__(self) -> str:
        return self.name
