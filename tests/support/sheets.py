"""A constructed worksheet whose budget can be worked out in the head."""

from tests.support.worksheets import edited, result_of


def standard(correction=0, **fields):
    points = [{"indication": level, "correction": correction, "uncertainty": 0.6} for level in (10, 50, 95)]
    return {"resolution": 0.01, "drift": 0, "certificate": {"k": 2, "points": points}, **fields}


def cycle(first=50, second=50, last=50, shown=50, rows=1):
    values = {"standard_1": first, "standard_2": second, "standard_1_again": last}
    values |= {"instrument": shown, "instrument_again": shown}
    return {name: value if isinstance(value, list) else [value] * rows for name, value in values.items()}


def sheet(procedure="th-007", changes=None, **readings):
    """Two standards at 50 %rh, in a chamber of stability 0.3 and uniformity 0.4, with a repeat that agrees."""
    rows = 1 if procedure == "th-007" else 10
    levels = [{"level": level, "stability": 0.3, "uniformity": 0.4} for level in (10, 95)]
    made = {
        "format": 1,
        "procedure": procedure,
        "quantity": "humidity",
        "instrument": {"resolution": 0.01},
        "standards": [standard(), standard()],
        "chamber": {"width": "half", "points": levels},
        "points": [
            {"nominal": 50, "repeat": repeat, "readings": cycle(**{"rows": rows, **readings})}
            for repeat in (False, True)
        ],
    }
    for path, value in (changes or {}).items():
        edited(made, path, value)
    return made


# Calibration and resolution of two standards at ½ each, the chamber, and the instrument's resolution.
VARIANCE = (0.3**2 + 0.01**2 / 12) / 2 + (0.3**2 + 0.4**2) / 3 + 0.01**2 / 12


def point_of(worksheet, trials=None):
    return result_of(worksheet, trials)["points"][0]


def findings_of(worksheet):
    return {(finding["code"], finding["clause"]) for finding in result_of(worksheet)["findings"]}
