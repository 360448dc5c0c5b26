"""Lists and certificates' tables from spreadsheets, and lists back to them."""

from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import translation
from openpyxl import load_workbook

from instruments.actions.equipment import save_standard
from instruments.imports import IMPORTERS
from instruments.models import CertificateTable, Instrument, Standard, StandardCertificate, StandardChannel
from instruments.worksheets import StandardInUse
from lab.models import Customer
from metrology.quantities import Quantity
from tabular import read_table
from tabular.export import to_xlsx
from tests.support.dcc import pdf_with
from tests.support.forms import fields_of
from tests.support.logs import upload
from tests.support.quality import fresh
from tests.support.xls import xls

MODELS = {"customers": Customer, "instruments": Instrument, "certificates": StandardCertificate}
HEAD = ["PAT-01", "Institute", "OLD-1", date(2020, 3, 4), None, 2, "Humidity"]
ROWS = {
    "customers": [["Acme S.A.", "20100", "1 Street", "Quality desk", "desk@acme.example", "555 0100", "PE"]],
    "instruments": [["Almacén Perú", "Logger", "Maker", "L-1", "007", "A", 0, 100, 0.1, 3, -20, 60, 0.01, 0.5]],
    "certificates": [[*HEAD, level, None, 0.25, None, 0.6] for level in (20, 50, 80)],
}
CERTIFICATES = "Patrón;Emitido por;Certificado;Fecha de calibración;k;Magnitud;Indicación;{};{}"


@pytest.fixture
def client(lab, as_):
    return as_(lab.manager)


def preview(client, kind, lines, encoding="utf-8"):
    return client.post(reverse("import", args=[kind]), {"file": upload("list", lines, encoding), "confirm": ""})


def imported(client, kind, lines, encoding="utf-8"):
    fields = fields_of(preview(client, kind, lines, encoding))
    return client.post(reverse("import", args=[kind]), {**fields, "confirm": ""}, follow=True)


def certificates(quantity="Temperatura", correction="Error", uncertainty="Incertidumbre"):
    rows = [f"pat-01;Instituto;LT-9;25/03/2020;2;{quantity};{level};0,12;0,05" for level in ("10,00", "20,00", "30,00")]
    return ["Historial de patrones", "", CERTIFICATES.format(correction, uncertainty), *rows]


@pytest.mark.parametrize("kind", IMPORTERS)
def test_the_template_is_filled_in_previewed_and_imported_once(client, kind):
    template = load_workbook(BytesIO(client.get(reverse("import-template", args=[kind])).content))
    content, before = to_xlsx([*template.active.values, *ROWS[kind]], "List"), MODELS[kind].objects.count()
    outcome = preview(client, kind, content).context["outcome"]
    assert (len(outcome.added), outcome.errors, outcome.unrecognized) == (1, [], [])
    assert MODELS[kind].objects.count() == before
    assert "Added: 1. Already on record: 0." in imported(client, kind, content).text
    assert "Added: 0. Already on record: 1." in imported(client, kind, content).text
    assert MODELS[kind].objects.count() == before + 1


@pytest.mark.parametrize("kind", IMPORTERS)
def test_the_spanish_template_reads_as_the_english_one(kind):
    fields = IMPORTERS[kind].template
    with translation.override("es"):
        english, spanish = (
            read_table(to_xlsx([[field.spellings[at] for field in fields], *ROWS[kind]], "List"), fields)
            for at in (0, 1)
        )
    assert (spanish.records, spanish.unrecognized) == (english.records, ())


def test_a_spanish_list_of_instruments(client):
    lines = ["CLIENTE;Equipo;Marca;N° de serie;Resolución de humedad (%HR)", "ALMACEN PERU;Higrómetro;Marca;0042;0,50"]
    imported(client, "instruments", lines, "cp1252")
    instrument = Instrument.objects.get()
    assert (instrument.description, instrument.serial) == ("Higrómetro", "0042")
    assert [(one.quantity, str(one.resolution)) for one in instrument.channels.all()] == [("humidity", "0.50")]


def test_one_byte_from_windows_does_not_garble_a_list_in_utf_8(client):
    content = "Cliente,Dirección\nFrío Ñandú,Calle\xa01\n".encode() + "Cañón,Calle 2".encode("cp1252")
    imported(client, "customers", content)
    assert {("Frío Ñandú", "Calle 1"), ("Cañón", "Calle 2")} < set(Customer.objects.values_list("name", "address"))


def test_every_error_is_listed_by_row_and_nothing_is_imported(client):
    rows = ["Almacén Perú,Logger,1,0.1", "Nobody,Logger,2,0.1", "Almacén Perú,,3,0.1", "Almacén Perú,Logger,4,fine"]
    lines = ["Customer,Instrument,Serial,Humidity resolution", *rows, rows[0], "Almacén Perú,Logger,5,0"]
    errors = imported(client, "instruments", lines).context["outcome"].errors
    assert [row for row, _message in errors] == [3, 4, 5, 6, 7]
    for (_row, message), words in zip(errors, ("no customer", "is empty", "not a number", "already has"), strict=False):
        assert words in message
    assert not Instrument.objects.exists()


def test_a_customer_is_known_by_tax_number_or_by_name(client):
    lines = ["Customer,RUC,Address", "ACME S.A.,1,Street", "Acme SA,,Street", "Acme Group,1,Street", "Acme SA,2,Road"]
    assert "Added: 2. Already on record: 2." in imported(client, "customers", lines).text


@pytest.mark.parametrize("uncertainty", ["Incertidumbre", "U (K)", "U (°C)"])
def test_a_certificate_that_states_errors_gives_corrections(client, uncertainty):
    imported(client, "certificates", certificates(uncertainty=uncertainty), "cp1252")
    certificate = StandardCertificate.objects.get(number="LT-9")
    assert certificate.measured_on == date(2020, 3, 25)
    first = {"indication": "10.00", "reference": "9.88", "correction": "-0.12", "uncertainty": "0.05"}
    assert certificate.tables.get(quantity="temperature").points[0] == first
    assert "other figures" in imported(client, "certificates", certificates(correction="Corrección")).text


@pytest.mark.parametrize(
    ("kind", "lines", "unit"),
    [
        ("certificates", certificates("Temperatura (°F)"), "°F"),
        ("certificates", certificates(correction="Error (°F)"), "°F"),
        ("certificates", certificates(uncertainty="U (mK)"), "mK"),
        ("certificates", certificates("Humedad", correction="Error (°C)"), "°C"),
        ("instruments", ["Customer,Instrument,Temperature resolution (%)", "Almacén Perú,Logger,1"], "%"),
    ],
)
def test_figures_in_another_unit_are_refused(client, kind, lines, unit):
    before = MODELS[kind].objects.count()
    assert f"says {unit}." in imported(client, kind, lines).text
    assert MODELS[kind].objects.count() == before


@pytest.mark.parametrize(
    ("lines", "encoding"),
    [
        (["Indication,Correction,U", "20.10,-0.10,0.60", "50.00,0.25,0.70"], "utf-8-sig"),
        (
            ["Certificado", "", "INDICACIÓN (%HR);ERROR;INCERTIDUMBRE", "20,10;0,10;0,60", "", "50,00;-0,25;0,70"],
            "cp1252",
        ),
        (["Reference\tReading\tU (k=2)", "20.00\t20.10\t±0.60", "50.25\t50.00\t±0.70"], "utf-16"),
    ],
)
def test_a_certificates_table_is_loaded_checked_and_saved(lab, client, lines, encoding):
    data = {"file": upload("table", lines, encoding), "quantity": "humidity"}
    shown = client.post(reverse("standard-certificate-load", args=[lab.standard.pk]), data)
    assert lab.standard.certificates.count() == 1
    facts = {"issuer": "Institute", "number": "NEW", "measured_on": "2020-01-01"}
    client.post(shown.context["post_to"], fields_of(shown) | facts)
    rows = lab.standard.certificates.get(number="NEW").tables.get().rows
    assert [(row["indication"], row["correction"], row["uncertainty"]) for row in rows] == [
        tuple(map(Decimal, line.split())) for line in ("20.10 -0.10 0.60", "50.00 0.25 0.70")
    ]


def test_an_ordinary_pdf_opens_the_form_with_it_attached(lab, client):
    url = reverse("standard-certificate-load", args=[lab.standard.pk])
    shown = client.post(url, {"file": upload("scan.pdf", pdf_with({}))})
    assert "no Digital Calibration Certificate attached. The PDF is attached below" in shown.text
    assert fields_of(shown)["document-kept"]


def test_a_tables_headings_give_its_k_and_its_quantity(lab, client):
    def load(quantity):
        lines = ["Indicación (°C);Corrección (°C);U (k=2,13)", "20,10;0,10;0,06", "30,10;0,15;0,06"]
        url = reverse("standard-certificate-load", args=[lab.standard.pk])
        return client.post(url, {"file": upload("table", lines), "quantity": quantity}).context["form"]

    assert load("temperature")["k"].value() == "2.13"
    assert "°C" in load("humidity").non_field_errors()[0]


def test_a_table_whose_columns_disagree_names_its_row(lab, client):
    data = {
        "file": upload("table", ["Indication,Reference,Correction,U", "20.10,20.00,0.10,0.6"]),
        "quantity": "humidity",
    }
    assert "row 2" in client.post(reverse("standard-certificate-load", args=[lab.standard.pk]), data).text


def test_customers_as_an_office_keeps_them(client):
    rows = [
        ["CARTERA DE CLIENTES"],
        ["N°", "RAZÓN SOCIAL", "RUC", "DIRECCIÓN", "DISTRITO", "PAÍS", "NOMBRE", "CORREO", "TELÉFONO", "CELULAR"],
        [1, "Frío S.A.C.", 20100047218, "Av. Uno 1", "Ate", "Perú", "Calidad", "a@frio.example; b@frio.example", "555"],
        [None, None, None, None, None, None, "Compras", "c@frio.example"],
        [2, "Secos SRL", "-", "Jr. Dos 2", None, None, None, "NO TIENE"],
    ]
    imported(client, "customers", xls(rows))
    cold, dry = (Customer.objects.get(name=name) for name in ("Frío S.A.C.", "Secos SRL"))
    assert (cold.tax_number, cold.address, cold.country) == ("20100047218", "Av. Uno 1, Ate", "PE")
    assert sorted(one.email for one in cold.contacts.all()) == [f"{name}@frio.example" for name in "abc"]
    assert (dry.tax_number, dry.country, dry.contacts.count()) == ("", "", 0)


def figures_of(instrument):
    return [" ".join(map(str, (one.low, one.high, one.resolution))) for one in instrument.channels.all()]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Alcance|Resolución", "-20 °C a 60 °C / 10 a 95 %HR|0,1 ºC / 1 % H.R."),
        ("Alcance|Resolución|Tolerancia T", "-20 a 60 °C / 10 a 95 %|0,1 °C / 1 %|N/A"),
        ("Range|Resolution", "T: -20...60 °C, RH: 10-95 %|1 %rh and 0.1°C"),
        ("Rango (°C)|Rango (%HR)|Resolución (°C)|Resolución (%HR)", "-20 a 60|10 a 95|0,1|1"),
        ("Temp. mín|Temp. máx|Rango de humedad|Resolución T|Resolución (%)", "-20|60|10 ~ 95|0,1|1"),
    ],
)
def test_ranges_and_resolutions_as_an_inventory_words_them(client, headings, cells):
    rows = [f"Almacén Perú|Logger|Digital|S/N|{cells}", f"|Logger|Digital|NO INDICA|{cells}"]
    imported(client, "instruments", [f"Cliente|Equipo|Tipo|Serie|{headings}", *rows])
    assert [(one.serial, figures_of(one)) for one in Instrument.objects.all()] == [("", ["10 95 1", "-20 60 0.1"])] * 2


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Almacén Perú|Logger|0,1", "is not clear"),
        ("Almacén Perú|Logger|0,1 °C / 0,01 °C", "is not clear"),
        ("Almacén Perú|Logger|0,1 / 1 %HR", "is not clear"),
        ("Almacén Perú|Logger|0,1 °F", "°F"),
        ("Almacenes Peru SAC|Logger|1 %", "Is it “Almacén Perú”?"),
    ],
)
def test_an_unclear_instrument_is_not_guessed(client, row, message):
    [(_row, said)] = preview(client, "instruments", ["Cliente|Equipo|Resolución", row]).context["outcome"].errors
    assert message in said


def test_a_history_with_merged_cells_and_an_adjustment(client):
    lines = [
        "Código;Patrón;Laboratorio;N° certificado;Fecha;Vence;Unidad;Indicación;Corrección;U (k=2);"
        "Corrección antes del ajuste",
        "PAT-01;Higrómetro;Instituto;A;25/03/2020;25/09/2020;%HR;20;0,1;0,5",
        ";;;;;;;80;0,2;0,5",
        ";;Instituto;B;25/03/2021;;%HR;20;0,0;0,5;0,3",
        ";;;;;;;80;0,0;0,5;0,4",
    ]
    assert "Added: 2." in imported(client, "certificates", lines).text
    later = StandardCertificate.objects.get(number="B")
    assert (later.valid_until, later.k) == (date(2022, 3, 25), 2)
    assert [row["as_found"] for row in later.tables.get(quantity="humidity").points] == ["0.3", "0.4"]


def test_a_certificate_in_a_quantity_that_the_standard_lacks_is_refused(lab, client):
    lab.standard.channels.filter(quantity="temperature").delete()
    assert "does not measure that quantity" in preview(client, "certificates", certificates()).text


def test_a_missing_column_is_named_in_the_users_language(client):
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "es"
    assert "«Dirección»" in preview(client, "customers", ["Cliente,RUC", "Acme,1"]).text


def test_a_list_exports_with_users_text_as_text(lab, client):
    lab.add_customer("=SUM(1+1)")
    assert "\n'=SUM(1+1)," in client.get(reverse("customers"), {"export": "csv"}).text
    book = load_workbook(BytesIO(client.get(reverse("customers"), {"export": "xlsx"}).content))
    assert [cell.data_type for cell in book.active["A"] if cell.value == "=SUM(1+1)"] == ["s"]


@pytest.mark.parametrize("name", ["O’Neil Foods", "Acme – Lima"])
def test_windows_punctuation_is_not_taken_for_a_macs_letters(client, name):
    page = preview(client, "customers", ["Customer,Address", f"{name},1 Street"], "cp1252")
    assert f"As Windows-1252: “{name}”" in page.text and not page.context["outcome"]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Acme;1;-50 to 1,300 °C", "could mean decimals or thousands"),
        ("Acme;2;", "is that of Bolt"),
        ("Acme;3;", "with another tax number, 1"),
    ],
)
def test_a_row_that_could_be_taken_two_ways_is_refused(client, row, said):
    imported(client, "customers", ["Customer;RUC;Address", "Acme;1;Here", "Bolt;2;There"])
    lines = ["Customer;RUC;Range;Instrument;Resolution", f"{row};Thermometer;0.1 °C"]
    [(_row, error)] = preview(client, "instruments", lines).context["outcome"].errors
    assert said in error


def test_a_resolution_that_the_list_lacks_is_asked_before_any_job(lab, client):
    rows = ["A;L-1;;", "B;l 1;;", "C;L-2;-20 a 60 °C;1 %HR", "D;;;", "E;;;"]
    lines = ["Cliente;Equipo;Serie;Modelo;Alcance;Resolución", *(f"Almacén Perú;Registrador;{row}" for row in rows)]
    assert "lack a resolution: 5." in preview(client, "instruments", lines).text
    imported(client, "instruments", lines)
    a, b, c, d, e = (Instrument.objects.get(serial=serial) for serial in "ABCDE")
    for instrument in (a, c):
        with pytest.raises(ValidationError, match="resolution is missing"):
            lab.receive(instrument, quantities=["humidity"])
    url = reverse("instrument-resolutions", args=[a.customer_id])
    assert url in client.get(a.get_absolute_url()).text
    typed = {f"{a.pk}-humidity": "0,5", f"{c.pk}-temperature": "0.10", f"{d.pk}-temperature": "0"}
    assert list(client.post(url, typed).context["form"].errors) == [f"{d.pk}-temperature"]
    client.post(url, {**typed, f"{d.pk}-temperature": "1"})
    found = [{one.quantity: str(one.resolution) for one in each.channels.all()} for each in (a, b, c, d, e)]
    assert found == [*[{"humidity": "0.5"}] * 2, {"humidity": "1", "temperature": "0.10"}, {"temperature": "1"}, {}]
    assert list(Instrument.objects.lacking_resolution()) == [e]
    job = lab.receive(c)
    assert job.instrument.channel("temperature").high == 60
    assert all(url in client.get(reverse(route, args=[job.order_id])).text for route in ("job-add", "jobs-add"))


def barometer(lab):
    channel = StandardChannel(quantity="pressure", resolution=Decimal(1), maker_accuracy=Decimal(30))
    return save_standard(lab.manager, Standard(code="PAT-P", description="Barometer"), [channel])


@pytest.mark.parametrize(("unit", "places"), [("Pa", 0), ("hPa", 2), ("mbar", 2), ("kPa", 3), ("bar", 5)])
def test_pressures_are_converted_exactly_however_they_come(lab, client, unit, places):
    standard, pascals = barometer(lab), [(90007, -21, 14), (101325, 3, 14), (110029, 57, 15)]
    rows = [";".join(f"{Decimal(one).scaleb(-places):f}".replace(".", ",") for one in row) for row in pascals]
    heading = f"Indicación ({unit});Corrección ({unit});U (k = 2)"
    listed = [f"PAT-P;Instituto;P-1;2020-03-25;{row}" for row in rows]
    for _twice in range(2):
        page = imported(client, "certificates", [f"Patrón;Emitido por;Certificado;Fecha;{heading}", *listed])
    assert "Already on record: 1." in page.text
    load = {"file": upload("table", [heading, *rows]), "quantity": "pressure"}
    fields = fields_of(client.post(reverse("standard-certificate-load", args=[standard.pk]), load))
    fields |= {"issuer": "Instituto", "number": "P-2", "measured_on": "2021-03-25"}
    client.post(reverse("standard-certificate-add", args=[standard.pk]), fields)
    found = [StandardInUse.on(date(year, 6, 1), fresh(standard), Quantity.PRESSURE) for year in (2020, 2021)]
    assert [used.table.certificate.number for used in found] == ["P-1", "P-2"]
    for used in found:
        assert [tuple(point.values()) for point in used.as_sensor()["certificate"]["points"]] == pascals


def test_a_pressures_digits_are_judged_in_its_own_unit(lab):
    def table(unit, quantity="pressure", reference="1000.2"):
        point = {"indication": "1000.0", "reference": reference, "correction": "0.24", "uncertainty": "0.15"}
        points = [{"indication": level, "correction": "0.2", "uncertainty": "0.15"} for level in ("900", "1100")]
        return CertificateTable(quantity=quantity, stated_unit=unit, points=[point, *points])

    table("hPa").clean()
    for wrong in (table(""), table("bar"), table("hPa", "temperature"), table("hPa", reference="1000.4")):
        with pytest.raises(ValidationError):
            wrong.clean()


@pytest.mark.parametrize(
    ("heading", "units"), [("U (Pa)", ("kPa", "kPa")), ("U", ("kPa", "hPa")), ("U", ("Pa", "hPa"))]
)
def test_a_table_in_two_units_is_refused(lab, client, heading, units):
    barometer(lab)
    levels = {"Pa": 100000, "hPa": 1000, "kPa": 100}
    rows = [f"PAT-P;Instituto;P-1;2020-03-25;2;{unit};{levels[unit]};0,1;0,2" for unit in units]
    lines = [f"Patrón;Emitido por;Certificado;Fecha;k;Unidad;Indicación;Corrección;{heading}", *rows]
    assert "all its columns and rows in one unit" in preview(client, "certificates", lines).text


def test_pressures_may_group_their_digits_with_spaces(lab, client):
    standard, lines = barometer(lab), ["Indicación (hPa);Corrección;U", "1 013,25;0,1;±0,2", "1\u202f100;0,1;0,2"]
    url, load = reverse("standard-certificate-load", args=[standard.pk]), {"quantity": "pressure"}
    fields = fields_of(client.post(url, {"file": upload("table", lines), **load}))
    fields |= {f"pressure-points-2-{key}": cell for key, cell in (("correction", "0,1"), ("uncertainty", "0,2"))}
    fields |= {"issuer": "Instituto", "number": "P-2", "measured_on": "2021-03-25"}
    url = reverse("standard-certificate-add", args=[standard.pk])
    assert "is not a number" in client.post(url, {**fields, "pressure-points-2-indication": "1 2000"}).text
    client.post(url, {**fields, "pressure-points-2-indication": "1 200,5"})
    assert [row["indication"] for row in standard.certificates.get().tables.get().rows] == [101325, 110000, 120050]
