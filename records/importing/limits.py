"""How large a file may be. docs/reference/files.md lists these."""

MIB = 2**20

TEXT_BYTES = 500 * MIB
LINES = 4_000_000
LINE_BYTES = MIB
COLUMNS = 500

WORKBOOK_BYTES = 100 * MIB
UNPACKED_BYTES = 500 * MIB
# Real workbooks pack 5 to 100 times.
PACKING_RATIO = 250
PARTS = 5000
# The rectangles from A1 to each sheet's last cell, added up: that is what the workbook reader allocates.
CELLS = 10_000_000
WORKBOOK_MEMORY = 768 * MIB
WORKBOOK_SECONDS = 300

# How often a file is read again without the lines that have been refused so far.
SKIPPING_ROUNDS = 20

# A part of an import takes about as long to store as this many flights.
PART_EVENTS = 5000
# From this many new events, the wizard offers to import in parts.
LARGE_EVENTS = 20_000

LIST_ROWS = 20_000

UPLOAD_BYTES = 100 * MIB
MAPPING_BYTES = MIB
