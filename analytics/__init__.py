"""Everything derived from the journal: state models, tallies, reports and studies."""
