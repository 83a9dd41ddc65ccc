"""Every row of docs/verification.md."""

import pytest

from benchmarks import published_checks, second_references


@pytest.mark.parametrize("section", [*published_checks.SECTIONS, *second_references.SECTIONS])
def test_every_value_is_met(section):
    try:
        checks = list(section())
    except published_checks.NoReferenceData as reason:
        pytest.skip(str(reason))
    assert checks
    assert [check for check in checks if not check.met] == []
