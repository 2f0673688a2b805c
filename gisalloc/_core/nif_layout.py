"""The fields of NIF 3.0 nonpoint records that we use.

Positions are those read by EPA's Emissions Modeling Framework (github.com/USEPA/emf, a49dd41).
"""

from __future__ import annotations

_SOURCE = {"record": (1, 2), "fips": (3, 5), "scc": (8, 10)}

FIELDS = {
    "TR": {
        "record": (1, 2),
        "fips": (3, 5),
        "organization": (8, 80),
        "transaction": (88, 2),
        "year": (90, 4),
        "contact": (201, 70),
        "version": (471, 4),
        "tribe": (475, 4),
    },
    "EP": _SOURCE | {"tribe": (161, 4)},
    "PE": _SOURCE | {"start": (18, 8), "end": (26, 8), "tribe": (91, 4)},
    "EM": _SOURCE
    | {
        "pollutant": (18, 9),
        "start": (38, 8),
        "end": (46, 8),
        "amount": (64, 20),
        "unit": (84, 10),
        "emission_type": (94, 2),
        "tribe": (173, 4),
    },
}
"""Each record type's fields in order, with first column (from 1) and width."""

WHOLE_PERIOD = "30"
"""The emission type of a total for the period between the two dates."""
AVERAGE_DAY = "29"
