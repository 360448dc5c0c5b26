import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from tabular import Field, read_table
from tabular.export import to_csv, to_xlsx

FORMULAS = ["=1+1", "+51 1 555", "-A1", "@SUM(A1)"]


def test_csv_follows_the_decimal_mark():
    rows = [["Peña, S.A.", Decimal("-0.40"), 1e-7, None, date(2026, 3, 4)]]
    assert to_csv(rows) == '\ufeff"Peña, S.A.",-0.40,0.0000001,,2026-03-04\r\n'.encode()
    assert to_csv(rows, ",") == "\ufeffPeña, S.A.;-0,40;0,0000001;;2026-03-04\r\n".encode()


@pytest.mark.parametrize("text", FORMULAS)
def test_csv_text_is_no_formula_and_comes_back_unchanged(text):
    content = to_csv([["Name"], [text]])
    assert content.decode("utf-8-sig").splitlines()[1] == f"'{text}"
    assert read_table(content, [Field("name", ("Name",))]).records[0].values["name"] == text


def test_csv_text_is_no_formula_under_the_other_separator():
    assert to_csv([["a;=1+1"]]).decode("utf-8-sig") == "a;'=1+1\r\n"


def test_xlsx_keeps_text_and_numbers_apart():
    texts = [*FORMULAS, "007", "#N/A"]
    sheet = openpyxl.load_workbook(io.BytesIO(to_xlsx([texts, [Decimal("-0.40"), "a\x07b"]], "Budget 1/2"))).active
    assert [(cell.value, cell.data_type) for cell in sheet[1]] == [(text, "s") for text in texts]
    assert (sheet["A2"].value, sheet["A2"].number_format, sheet["B2"].value, sheet.title) == (
        -0.4,
        "0.00",
        "ab",
        "Budget 1 2",
    )
