from datetime import date
from decimal import Decimal

import pytest

from tabular import CERTIFICATE_FIELDS, Answers, Field, Kind, Question, Unreadable, correction_of, read_table
from tabular.export import to_xlsx

FIELDS = (
    Field("serial", ("Serial number", "Número de serie", "N° de serie"), required=True),
    Field("address", ("Address", "Dirección")),
    Field("resolution", ("Resolution", "Resolución"), Kind.NUMBER),
    Field("due", ("Due", "Vence"), Kind.DATE),
)


def points(text, **answers):
    return read_table(text.encode(), CERTIFICATE_FIELDS, Answers(**answers))


def test_the_header_is_found_under_titles_whatever_its_case_accents_and_units():
    text = (
        'Inventario, 2026\n\nNº SERIE;direccion;Color;Resolución (°C);VENCE\n007;"Av. Sol, 12\n'
        'Lima";rojo;0,10;31/01/2027\n\nA2;Jr. Luna, 4'
    )
    table = read_table(text.encode("cp1252"), FIELDS)
    assert [(record.row, list(record.values.values())) for record in table.records] == [
        (4, ["007", "Av. Sol, 12\nLima", Decimal("0.10"), date(2027, 1, 31)]),
        (6, ["A2", "Jr. Luna, 4", None, None]),
    ]
    assert (table.errors, table.unrecognized, table.units) == ((), ("Color",), {"resolution": "°C"})


def test_all_errors_are_listed_by_row():
    text = "Serial number,Resolution,Due\n,fine,2026-02-30\n1.23E+11,0.1,2026-01-01\nA3,0,1,2026-01-01"
    errors = read_table(text.encode(), FIELDS).errors
    assert [(error.row, error.key) for error in errors] == [
        (2, "serial"),
        (2, "resolution"),
        (2, "due"),
        (3, "serial"),
        (4, None),
        (4, "due"),
    ]


def test_a_workbook_gives_serials_as_text_and_its_numbers_need_no_question():
    content = to_xlsx([["Serial number", "Resolution", "Due"], [12345.0, 1.025, date(2026, 3, 4)]], "List")
    assert read_table(content, FIELDS).records[0].values == {
        "serial": "12345",
        "address": "",
        "resolution": Decimal("1.025"),
        "due": date(2026, 3, 4),
    }


def test_an_ambiguous_date_is_asked():
    content = b"Serial number,Due\nA1,03/04/2026"
    with pytest.raises(Question, match="03/04/2026"):
        read_table(content, FIELDS)
    assert read_table(content, FIELDS, Answers("dmy")).records[0].values["due"] == date(2026, 4, 3)


def test_thousands_are_never_assumed():
    assert points("Reading;U\n20,015;0,02").records[0].values["indication"] == Decimal("20.015")
    for text in ("Reading;U\n20,015;1", "Reading;U\n20,015;0.02"):
        with pytest.raises(Question, match="20,015"):
            points(text)
        assert points(text, decimal_mark=",").records[0].values["indication"] == Decimal("20.015")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2", "No header"),
        ("Reading,Correction\n1,2", "“Uncertainty” is missing"),
        ("Correction (°C),Correction (%rh),U\n1,2,3", "mean the same"),
        ("Reading,U", "no rows"),
    ],
)
def test_refusals_name_their_cause(text, message):
    with pytest.raises(Unreadable, match=message):
        points(text)


@pytest.mark.parametrize(
    "text",
    [
        "Indicación del termómetro °C;Corrección °C;Incertidumbre (k=2) °C\n20,10;-0,15;±0,05",
        "Indication,Error,U k=2\n°C,°C,°C\n20.10,+0.15,0.05\n\nValid only for the item calibrated.",
        "Patrón\tLectura\tU / °C\n19.95 °C\t20.10 °C\t0.05\nTotal\t20.10\t0.05",
    ],
)
def test_correction_error_and_reference_give_one_correction(text):
    table = points(text)
    (record,) = table.records
    assert (correction_of(record), record.values["uncertainty"]) == (Decimal("-0.15"), Decimal("0.05"))
    assert (table.errors, set(table.units.values())) == ((), {"°C"})


def test_a_reversed_sign_is_refused():
    with pytest.raises(Unreadable, match="sign reversed"):
        correction_of(points("Reference,Indication,Correction,U\n19.95,20.10,0.15,0.05").records[0])


def test_a_second_table_in_another_unit_is_an_error():
    table = points("Reading (°C),Correction,U\n20,0.1,0.2\nReading (%rh),Correction,U\n50,1.0,1.5")
    assert {error.row for error in table.errors} == {3}


def test_figures_in_addresses_do_not_make_spaces_the_separator():
    table = read_table(b"Serial number,Address\nA1,Calle 5 de Mayo 12 piso 3\nA2,Km 14 lote 7 y 8", FIELDS)
    assert [record.values["address"] for record in table.records] == ["Calle 5 de Mayo 12 piso 3", "Km 14 lote 7 y 8"]


@pytest.mark.parametrize(
    ("address", "encoding", "code_page"),
    [
        ("北京", "gbk", "gb18030"),
        ("联通路", "gbk", "gb18030"),
        ("Av. Perú 12, María", "gbk", "gb18030"),
        ("上海市浦东新区世纪大道一百号环球金融中心", "gbk", "gb18030"),
        ("Москва", "cp1251", "cp1251"),
        ("Łódź", "cp1250", "cp1250"),
    ],
)
def test_a_code_page_that_is_not_plainly_western_is_asked(address, encoding, code_page):
    content = f"Serial number;Address\nA1;{address}".encode(encoding)
    with pytest.raises(Question) as caught:
        read_table(content, FIELDS)
    assert address.split(",")[0] in str(dict(caught.value.choices)[code_page])
    answers = Answers().with_answer(caught.value.key, code_page)
    assert read_table(content, FIELDS, answers).records[0].values["address"] == address


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman"])
def test_spanish_needs_no_question(encoding):
    content = "Número de serie;Dirección\nA1;Jr. Cañón 5, «Perú»".encode(encoding)
    assert read_table(content, FIELDS).records[0].values["address"] == "Jr. Cañón 5, «Perú»"
