"""Adding, changing and listing records."""

import base64

import pytest

from calibration.models import Run
from lab.models import Customer, Event
from tests.support.api import Api
from tests.support.benches import generator_run, true_standard
from tests.support.laboratory import days_ago
from tests.support.logs import upload
from tests.support.pdfs import needs_pdf

HUMIDITY = {"quantity": "humidity", "resolution": "0.10"}
POINTS = [{"indication": level, "correction": "0.10", "uncertainty": "0.50"} for level in ("10.0", "50.0", "90.0")]


def instrument(lab, **fields):
    return {"customer": lab.customer.pk, "description": "Hygrometer", "channels": [HUMIDITY], **fields}


def certificate(standard_id, points=POINTS, quantity="humidity"):
    facts = {"issuer": "Institute", "number": "N-1", "measured_on": str(days_ago(3))}
    return {"standard": standard_id, **facts, "tables": [{"quantity": quantity, "points": points}]}


def run(lab, **fields):
    return {
        "procedure": "pc-026",
        "chamber": lab.chamber.pk,
        "ambient_monitor": lab.monitor.pk,
        "started_on": str(days_ago(1)),
        "humidity_standards": [lab.standard.pk],
        "temperature_standards": [lab.standard.pk],
        "humidity_set_points": ["40.0", "60", "40.0"],
        **fields,
    }


@needs_pdf
def test_what_is_read_can_be_sent_back_and_changes_nothing(records, api):
    events = Event.objects.count()
    for name in ["customers", "contacts", "instruments", "chambers", "orders", "jobs"]:
        url = f"{name}/{records[name].pk}/"
        assert api.patch(url, shown := api.get(url)) == api.patch(url, {}) == shown
    for name in ["standards", "standard-certificates", "characterizations", "generators", "runs"]:
        url, why = f"{name}/{records[name].pk}/", {"reason": "Nothing"}
        assert api.patch(url, {**(shown := api.get(url)), **why}) == api.patch(url, why) == shown
    assert Event.objects.count() == events


def test_an_instrument_gets_a_number_and_its_channels_are_replaced_whole(lab, api):
    added = api.post("instruments/", instrument(lab, channels=[{**HUMIDITY, "tolerance": "2"}]))
    assert added["laboratory_number"] and added["channels"][0]["resolution"] == "0.10"
    channels = [HUMIDITY, {"quantity": "temperature", "resolution": "0.1"}]
    changed = api.patch(f"instruments/{added['id']}/", {"channels": channels})
    assert [(one["quantity"], one["tolerance"]) for one in changed["channels"]] == [
        ("humidity", None),
        ("temperature", None),
    ]


def test_each_fault_is_named_by_its_path(lab, api):
    taken, other = lab.add_instrument(), lab.add_customer("Other")
    for fields, path in [
        ({"descripton": "Misspelt"}, "descripton"),
        ({"description": "a\x00b"}, "description"),
        ({"customer": 10**17}, "customer"),
        ({"customer": lab.customer.pk + 0.5}, "customer"),
        ({"maker": taken.maker, "model": taken.model, "serial": taken.serial}, "serial"),
        ({"channels": []}, "channels"),
        ({"channels": [HUMIDITY, HUMIDITY]}, "channels[1].quantity"),
        ({"channels": [{"resolution": "1"}]}, "channels[0].quantity"),
        ({"channels": [{**HUMIDITY, "resolution": "0,1"}]}, "channels[0].resolution"),
        ({"channels": [{**HUMIDITY, "low": "50", "high": "10"}]}, "channels[0].high"),
    ]:
        assert api.faults("post", "instruments/", instrument(lab, **fields)) == {path}
        assert api.faults("patch", f"instruments/{lab.add_instrument().pk}/", fields) == {path}
    assert api.faults("patch", f"instruments/{taken.pk}/", {"customer": other.pk}) == {"customer"}


def test_a_standard_with_its_certificate_and_pdf(api):
    standard = api.post("standards/", {"code": "PAT-09", "description": "Hygrometer", "channels": [HUMIDITY]})
    assert api.faults("post", "standards/", standard) == {"code"}
    wrong_sign = [*POINTS, {"indication": "95", "reference": "96", "correction": "-1", "uncertainty": "0.5"}]
    url = "standard-certificates/"
    assert api.faults("post", url, certificate(standard["id"], wrong_sign)) == {"tables[0].points[3].correction"}
    assert api.faults("post", url, certificate(standard["id"], quantity="temperature")) == {"tables[0].quantity"}
    added = api.post(url, certificate(standard["id"]))
    assert (added["k"], added["tables"][0]["points"][0]["reference"]) == ("2", "10.10")
    assert added["valid_until"] > str(days_ago(-355))

    url = f"{url}{added['id']}/"
    api.error(404, "get", f"{url}document/")
    form = {"reason": "It has arrived", "document": upload("n.pdf", b"not one")}
    assert api.faults("put", f"{url}document/", form=form) == {"document"}
    api.send("put", f"{url}document/", form={**form, "document": upload("n.pdf", b"%PDF-1.7")})
    assert api.faults("patch", url, {"k": "2.1"}) == {"reason"}
    assert api.patch(url, {"k": "2.1", "reason": "Misread"})["tables"] == added["tables"]
    assert api.get(f"{url}document/") == b"%PDF-1.7"


def test_a_chamber_its_characterization_and_its_status(lab, api):
    chamber = api.post("chambers/", {"code": "CAM-02", "description": "Chamber"})["id"]
    report = {
        "chamber": chamber,
        "issuer": "Institute",
        "number": "CH-2",
        "measured_on": str(days_ago(3)),
        "valid_until": str(days_ago(-30)),
        "points": [{"level": "20", "stability": "0.10", "uniformity": "0.2"}],
    }
    url = "characterizations/"
    assert api.faults("post", url, {**report, "quantity": "humidity"}) == {"air_temperature", "air_tolerance"}
    assert api.faults("post", url, {**report, "quantity": "temperature", "air_tolerance": "1"}) == {"air_tolerance"}
    assert api.post(url, {**report, "quantity": "temperature"})["points"] == report["points"]

    url = f"chambers/{chamber}/status/"
    assert api.post(url, {"status": "suspended", "reason": "It leaks"})["status"] == "suspended"
    api.error(403, "post", url, mended := {"status": "in_service", "reason": "Mended"})
    assert Api(lab.manager).post(url, mended)["status"] == "in_service"


def test_a_generator_and_the_replacement_of_a_sensor(lab, api):
    first, second, spare = (lab.add_standard(f"S-{number}").pk for number in range(3))
    stated = {"input": "humidity", "name": "generator to chamber", "distribution": "normal"}
    body = {
        "code": "GEN",
        "description": "Generator",
        **dict.fromkeys(["saturator_pressure", "saturator_temperature"], first),
        **dict.fromkeys(["chamber_pressure", "chamber_temperature"], second),
        "components": [{**stated, "standard_uncertainty": "0.10"}],
    }
    assert api.faults("post", "generators/", {**body, "chamber_pressure": first}) == {"chamber_pressure"}
    for wrong in ({"name": "misspelt"}, {"standard_uncertainty": "-1"}):
        components = [body["components"][0] | wrong]
        assert api.faults("post", "generators/", {**body, "components": components}) == {"components"}
    added = api.post("generators/", body)
    assert added.items() >= {**body, "ice_below_zero": True}.items()
    url, why = f"generators/{added['id']}/", {"reason": "Mended"}
    assert api.patch(url, {"components": [], **why})["components"] == []

    replacement = {"place": "chamber_pressure", "fitted": spare, "fitted_on": str(days_ago(2))}
    replaced = api.post(f"{url}replace-sensor/", replacement | why)
    assert (replaced["chamber_pressure"], replaced["replacements"]) == (spare, [{**replacement, "removed": second}])
    assert api.faults("post", f"{url}replace-sensor/", replacement | why) == {"fitted"}
    assert api.faults("patch", url, {"chamber_pressure": second, **why}) == {"chamber_pressure"}
    swapped = api.post(f"{url}replace-sensor/", {**replacement, "fitted": first, "swap": True, **why})
    assert (swapped["chamber_pressure"], swapped["saturator_pressure"]) == (first, spare)


def test_a_table_of_pressures_keeps_its_unit(lab, api):
    points = [{"indication": level, "correction": "0.05", "uncertainty": "0.4"} for level in ("900", "1000", "1100")]
    table, url = {"quantity": "pressure", "stated_unit": "hPa", "points": points}, "standard-certificates/"
    body = {"standard": lab.standard.pk, "issuer": "Institute", "number": "P-1", "measured_on": str(days_ago(2))}
    assert api.faults("post", url, {**body, "tables": [{**table, "quantity": "humidity"}]}) == {"tables[0].stated_unit"}
    added = api.post(url, {**body, "tables": [table]})
    assert api.patch(f"{url}{added['id']}/", {"number": "P-2", "reason": "Mistyped"})["tables"] == added["tables"]
    assert lab.standard.certificates.get(number="P-2").tables.get().rows[0]["reference"] == 90005


def test_a_run_is_held_to_its_procedure(lab, api):
    job, later, generator = lab.receive(), lab.receive(), generator_run(lab, lab.receive(), [50]).generator
    for fields, path in [
        ({"chamber": None}, "chamber"),
        ({"generator": generator.pk}, "generator"),
        ({"routine": "sequential"}, "routine"),
        ({"humidity_set_points": ["140"]}, "humidity_set_points"),
        ({"humidity_standards": []}, "humidity_standards[0]"),
        ({"humidity_standards": [lab.monitor.pk]}, "humidity_standards[0]"),
        ({"humidity_standards": [lab.standard.pk] * 2}, "humidity_standards"),
        ({"jobs": [lab.measured().pk]}, "jobs"),
    ]:
        before = Run.objects.count()
        assert api.faults("post", "runs/", run(lab, **fields)) == {path}
        assert Run.objects.count() == before
    added = api.post("runs/", run(lab, jobs=[job.pk]))
    assert (added["rows"], added["humidity_set_points"]) == (10, ["40.0", "60", "40.0"])
    assert added["settling_minutes"] is None  # a fact about the run, which nobody has stated
    url = f"runs/{added['id']}/"
    assert api.faults("patch", url, {"jobs": [later.pk]}) == {"jobs"}
    assert api.faults("patch", url, {"procedure": "th-007"}) == {"procedure"}
    assert api.patch(url, {"jobs": [job.pk, later.pk]})["jobs"] == [job.pk, later.pk]


def test_runs_with_two_standards_or_a_generator_have_their_own_columns(lab, api):
    def channels(body):
        grid = api.get(f"runs/{api.post('runs/', {**body, 'jobs': [lab.receive().pk]})['id']}/grid/")
        return " ".join(column["channel"] for column in grid["points"][0]["columns"])

    pair = [lab.standard.pk, true_standard(lab, "PAT-B").pk]
    assert channels(run(lab, procedure="th-007", routine="sequential", humidity_standards=pair)) == (
        "standard_1 instrument standard_2 instrument_again standard_1_again air_temperature"
    )
    generator = generator_run(lab, lab.receive(), [50]).generator.pk
    no_standards = {"chamber": None, "humidity_standards": [], "temperature_standards": []}
    assert channels(run(lab, procedure="two-pressure", generator=generator, **no_standards)) == (
        "saturator_pressure chamber_pressure saturator_temperature chamber_temperature instrument"
    )


def test_paging_repeats_and_skips_nothing_while_records_are_added(lab, api):
    expected = [lab.customer.pk, *(lab.add_customer(f"Customer {number}").pk for number in range(4))][::-1]
    seen, url = [], "customers/?page_size=2"
    while url:
        page = api.get(url)
        seen += [one["id"] for one in page["results"]]
        url = page["next"] and page["next"].removeprefix("http://testserver")
        lab.add_customer(f"Late {len(seen)}")
    assert seen == expected


def test_filters(lab, api):
    waiting, measured = lab.receive(lab.add_instrument(lab.add_customer("Other"))), lab.measured()
    assert api.ids("customers/?q=peru") == [lab.customer.pk]
    assert api.ids("jobs/?state=received") == api.ids(f"jobs/?customer={waiting.order.customer_id}") == [waiting.pk]
    assert api.ids(f"jobs/?run={measured.run_id}") == [measured.pk]
    assert api.ids("instruments/?serial=sn-001") == [waiting.instrument_id]
    assert len(api.ids(f"orders/?received_on_from={days_ago(10)}&received_on_to={days_ago(10)}")) == 2
    assert api.ids(f"orders/?received_on_from={days_ago(9)}") == api.ids("points/?is_removed=true") == []
    assert len(api.ids("points/?is_removed=false")) == 4
    cursor = base64.b64encode(b"p=abc").decode()
    for query in ["jobs/?stat=x", "jobs/?state=x", f"jobs/?run={10**30}", "jobs/?page_size=0", "jobs/?q=%00"]:
        assert api.faults("get", query) == {query.partition("?")[2].partition("=")[0]}
    assert api.faults("get", f"jobs/?cursor={cursor}") == api.faults("get", "jobs/?cursor=x") == {"cursor"}
    assert api.faults("get", "points/?is_removed=maybe") == {"is_removed"}


def test_a_body_that_cannot_be_read_is_told_why(api):
    for body, cause in [
        ('{"name": ', "line 1, column 10"),
        ("[]", "must be a JSON object"),
        ('{"name": "a", "name": "b"}', "appears twice"),
        ('{"name": NaN}', "NaN is not a number"),
        (r'{"name": "\ud800"}', "UTF-8"),
        (b'{"name": "\xe9"}', "UTF-8"),
        ("[" * 100_000, "nested too deeply"),
    ]:
        assert cause in api.error(400, "post", "customers/", body)["detail"]
    assert api.error(413, "post", "customers/", {"notes": "x" * 5 * 2**20})["code"] == "too_large"
    assert api.error(415, "post", "customers/", form={"name": "A form"})["code"] == "unsupported_media_type"
    assert Customer.objects.count() == 1


@pytest.mark.parametrize(
    ("method", "path", "status"), [("post", "customers", 404), ("get", "/api/v2/", 404), ("delete", "jobs/1/", 405)]
)
def test_a_wrong_address_is_answered_in_json(api, method, path, status):
    assert api.error(status, method, path)["detail"]


def test_contacts_statuses_and_a_reports_document(lab, api):
    contact = api.post("contacts/", {"customer": lab.customer.pk, "name": "Quality desk"})
    assert api.ids(f"contacts/?customer={lab.customer.pk}") == [contact["id"]]
    generator = generator_run(lab, lab.receive(), [50]).generator
    for path in (f"standards/{lab.standard.pk}/", f"generators/{generator.pk}/"):
        api.post(f"{path}status/", {"status": "suspended", "reason": "Dropped"})
        assert api.get(path)["status"] == "suspended"
    document = f"characterizations/{lab.characterization.pk}/document/"
    api.send("put", document, form={"reason": "It has arrived", "document": upload("report.pdf", b"%PDF-1.4 a")})
    assert api.get(document) == b"%PDF-1.4 a"


def test_a_certificate_takes_a_humidity_table_for_each_air_temperature(lab, api):
    points = [{"indication": str(level), "correction": "0.1", "uncertainty": "0.5"} for level in (10, 30)]
    tables = [{"quantity": "humidity", "points": points, "air_temperature": air} for air in ("23", "40", "5")]
    facts = {"standard": lab.standard.pk, "issuer": "Institute", "number": "N-2", "measured_on": str(days_ago(3))}
    url = f"standard-certificates/{api.post('standard-certificates/', {**facts, 'tables': tables})['id']}/"
    changed = api.patch(url, {"k": "2.1", "reason": "Its k"})
    assert [one["air_temperature"] for one in changed["tables"]] == ["23", "40", "5"]
    for wrong in ([tables[0], tables[0]], [{**tables[0], "quantity": "temperature"}]):
        api.error(400, "patch", url, {"tables": wrong, "reason": "Wrong"})
    assert api.get(url) == changed


def test_an_endless_list_is_refused_before_its_entries_are_read(lab):
    body = {"customer": lab.customer.pk, "description": "Hygrometer", "channels": [{}] * 100_000}
    refusal = Api(lab.technician).error(400, "post", "instruments/", body)
    assert refusal["fields"] == {"channels": ["This list may have at most 20 entries."]}
