from analytics.studies.capability import Capability, RequiredReliability
from analytics.studies.crews.crew import Crew
from analytics.studies.crews.mobilisation import Mobilisation
from analytics.studies.structure.kind import StructureKind
from analytics.studies.years.kind import YearlyCounts

KINDS = [StructureKind(), Capability(), RequiredReliability(), YearlyCounts(), Crew(), Mobilisation()]
