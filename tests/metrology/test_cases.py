"""The worksheets in tests/data/cases, against results from an independent calculation."""

import pytest

from tests.support.product import CASES
from tests.support.worksheets import case, result_of, terms_of

NAMES = sorted(path.name.removesuffix(".expected.json") for path in CASES.glob("*.expected.json"))


@pytest.mark.parametrize("name", NAMES)
def test_agrees_with_the_independent_calculation(name):
    result, expected = result_of(case(name)), case(f"{name}.expected")
    for point, wanted in zip(result["points"], expected["points"], strict=True):
        for key in ("nominal", "indication", "reference", "correction", "standard_uncertainty", "expanded_uncertainty"):
            assert point[key] == pytest.approx(wanted[key], abs=1e-7), key
        assert {key: point["reported"][key] for key in wanted["reported"]} == wanted["reported"]
        assert {key: value for key, value in terms_of(point).items() if value} == pytest.approx(
            wanted["terms"], abs=1e-7
        )
        codes = {finding["code"] for finding in point["findings"]}
        assert {code: code in codes for code in wanted["findings"]} == wanted["findings"]
