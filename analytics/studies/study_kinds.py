from analytics.studies.capability import Capability, RequiredReliability

KINDS = [Capability(), RequiredReliability()]
