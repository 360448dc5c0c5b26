import pytest

from metrology.loading import WorksheetError
from tests.support.worksheets import result_of


def level(count, interval, sensors=("a", "b"), **fields):
    return {
        "format": 1,
        "procedure": "dkd-r-5-7",
        "reference_sensor": "a",
        "sensors": {name: [20] * count for name in sensors},
        "seconds": [interval * row for row in range(count)],
        **fields,
    }


@pytest.mark.parametrize(
    ("sheet", "codes"),
    [
        (level(30, 60), []),
        (level(29, 60), ["too_short", "too_few_readings"]),
        (level(100, 10), ["too_short"]),
        (level(40, 120), ["too_few_readings"]),
        (level(30, 60, ["a"]), ["single_sensor"]),
    ],
)
def test_thirty_readings_in_thirty_minutes(sheet, codes):
    assert [finding["code"] for finding in result_of(sheet)["findings"]] == codes


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"reference_sensor": "c"}, "not one of the sensors"),
        ({"dew_point": [10]}, "equally long"),
        ({"dew_point": [10, 50]}, "above the air"),
        ({"seconds": [60, 0]}, "must ascend"),
    ],
)
def test_a_fault_is_refused(fields, message):
    with pytest.raises(WorksheetError, match=message):
        result_of(level(2, 60, **fields))
