"""Each printed table, to the tolerance that its rounded inputs allow."""

import numpy as np
import pytest
from emissions.published import page, rig_checks

import gisalloc

GROUPS = [group for groups in page.MODELS.values() for group in groups]


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: group.__name__)
def test_printed_figures_are_reproduced(group):
    misses = {
        check.table: np.column_stack([check.printed, check.ours])[~check.met][:5].tolist()
        for check in page.checks_of(group)
        if not check.met.all()
    }

    assert page.checks_of(group)
    assert misses == {}


def test_43_of_the_55_profile_values_are_exact():
    profiles = [c for c in page.checks_of(rig_checks.survey_tables) if "Table 6.6" in c.table]

    assert sum(len(check.printed) for check in profiles) == 55
    assert sum(check.exact.sum() for check in profiles) == 43


def test_the_manual_has_todays_figures():
    stale = "run: cd tests && python -m emissions.published.page"

    assert page.PAGE.read_text(encoding="utf-8") == page.current_text(), stale


def test_no_fitted_table_is_shipped():
    assert [name for name in gisalloc.Tables() if "fitted" in name] == []
