"""What an exchange file must look like. Keys that a later release adds are ignored."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Literal, TypeVar
from uuid import UUID

from pydantic import AfterValidator, AwareDatetime, BaseModel, Field, StringConstraints, ValidationError

from records.catalogue.weights import MAX_WEIGHT
from records.common.messages import Message
from records.exchange import archive, ids
from records.journal.keys import Key, subject_key
from records.journal.times import FIRST_YEAR, LAST_YEAR

FORMAT = "zsl-exchange"
# A file is written in the first version, which release 1.0.0 reads, unless it holds something that needs the newest.
FIRST_VERSION, VERSION = 1, 2
CHANGES = "changes.jsonl"
MAX_MIB = 512
LIMITS = archive.Limits(unpacked=4 * 2**30, listing=8 * 2**20, line=2**17)

# Further members of a journal file, by name: each gives its lines for the submissions after a number.
SECTIONS: dict[str, Callable[[int], Iterable[dict[str, Any]]]] = {}


def _in_range(moment: Any) -> Any:
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError
    return moment


Text = Annotated[str, StringConstraints(pattern=r"^[^\x00-\x08\x0b-\x1f]*$")]
Name = Annotated[Text, Field(max_length=100)]
Author = Annotated[Text, Field(max_length=150)]
Line = Annotated[Text, Field(max_length=200)]
Reason = Annotated[Text, Field(max_length=500)]
Moment = Annotated[AwareDatetime, AfterValidator(_in_range)]
SubmissionId = Annotated[str, StringConstraints(pattern=f"^{ids.SUBMISSION}$")]
Amount = Annotated[float, Field(allow_inf_nan=False)]
Weight = Annotated[float, Field(gt=0, le=MAX_WEIGHT)]
EventIds = Annotated[
    list[Annotated[str, StringConstraints(pattern=f"^{ids.EVENT}$")]], Field(min_length=1, max_length=1000)
]


class Header(BaseModel):
    id: SubmissionId
    recorded_at: Moment
    author: Author | None = None


class Named(BaseModel):
    """The part of an event that the write path does not check."""

    ids: EventIds


class Change(BaseModel):
    change: Literal["record", "correct", "void"]
    submission: Header
    event: Named | None = None
    withdrawn: Named | None = None
    reason: Reason | None = None


class TypeEntry(BaseModel):
    name: Name
    description: Line = ""
    part_number: Name = ""
    clock: Literal["flight", "calendar"] = "flight"


class AircraftTypeEntry(BaseModel):
    name: Name
    max_flight_hours: float = Field(ge=0.1, le=1000)


class WeightedCounterEntry(BaseModel):
    device_type: Name
    counter: Name
    weights: dict[Name, Weight] = Field(max_length=100)


class AboutItem(BaseModel):
    """Names a device by its type and serial, or else an aircraft."""

    aircraft: Name = ""
    device_type: Name = ""
    serial: Name = ""

    @property
    def subject(self) -> Key:
        return subject_key(self.device_type, self.serial, self.aircraft)


class Card(AboutItem):
    """An item, with its totals since new when the package was made. Release 1.0.0 gives only the hours."""

    hours: Amount
    flights: int | None = None
    counts: dict[Name, Amount] = {}

    def shown(self) -> dict[str, object]:
        """As an exchange file's outcome gives it."""
        return self.subject.as_subject | self.model_dump(include={"hours", "flights", "counts"})


class Attachment(AboutItem):
    """A document of an item, or of one of its events."""

    uid: UUID
    event: EventIds | None = None
    title: Line
    name: Line
    sha256: Annotated[str, StringConstraints(pattern="^[0-9a-f]{64}$")]
    added_at: Moment
    added_by: Author
    withdrawn_at: Moment | None = None
    withdrawn_by: Author = ""
    withdrawn_because: Reason = ""


class Manifest(BaseModel):
    format: str = FORMAT
    version: int
    kind: Literal["journal", "hand-over"]
    site: Name
    journal: SubmissionId
    created_at: Moment
    time_zone: Name
    simulated: bool
    after: SubmissionId | None
    through: SubmissionId
    changes: int = Field(ge=0)
    # The signer's public key. It shows that a file has lost its signature, as by being packed again.
    signed_with: Annotated[str, StringConstraints(pattern="^[0-9a-f]{64}$")] | None = None
    depots: list[Name] = []
    device_types: list[TypeEntry] = []
    aircraft_types: list[AircraftTypeEntry] = []
    weighted_counters: list[WeightedCounterEntry] = Field([], max_length=1000)
    aircraft: Card | None = None
    devices: list[Card] = Field([], max_length=5000)
    documents: list[Attachment] = Field([], max_length=10_000)


Model = TypeVar("Model", bound=BaseModel)


def checked(model: type[Model], value: object, place: str) -> Model:
    try:
        return model.model_validate(value)
    except ValidationError as error:
        where = ", ".join(filter(None, [place, ".".join(map(str, error.errors()[0]["loc"]))]))
        message = Message("wrong_value_in_file", "a value is missing or wrong at %(place)s.", place=where)
        raise archive.Damaged(message) from None
