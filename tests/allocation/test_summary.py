from gisalloc._allocation.results.summary import sentences
from gisalloc._base.ledger import entries


def test_a_note_leads_with_the_ozone_precursors_and_names_cas_numbers():
    ledger = entries(
        "estimate displaced by other tons",
        "left out",
        pollutant=["71432", "CO", "VOC"],
        amount=[1, 2, 3],
        unit="tons",
    )
    notes = sentences(ledger, None).notes
    assert notes == (
        "Left out, estimate displaced by other tons: 3 tons VOC, 2 tons CO, 1 ton benzene (71432).",
    )
