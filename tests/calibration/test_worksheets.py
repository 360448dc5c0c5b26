"""Every figure and detail on record reaches its own place. No two of them are alike, so none can stand for another."""

from decimal import Decimal

import pytest
from dateutil.relativedelta import relativedelta
from django.urls import reverse

from calibration.actions.capability import save_capability
from calibration.actions.points import widen_budget
from calibration.actions.runs import Plan
from calibration.inputs import Inputs
from calibration.models import AddedTerm, Job, ScopeRange
from calibration.review import Review
from certificates.content import content_of
from lab.models import Laboratory
from metrology.conformity import RULES, Rule
from tests.support.benches import cycle, generator_run
from tests.support.laboratory import HUMIDITY, TEMPERATURE, change, days_ago
from tests.support.quality import in_air


def decimals(**figures):
    return {name: Decimal(figure) for name, figure in figures.items()}


@pytest.fixture
def job(lab):
    stated = decimals(
        influence="0.11", readout_uncertainty="0.24", readout_drift="0.13", repeatability="0.14", hysteresis="0.15"
    )
    first = lab.add_standard("PAT-A", maker_accuracy=Decimal("0.31"), **stated)
    second = lab.add_standard("PAT-B", maker_accuracy=Decimal("0.32"))
    change(first, maker="Maker A", model="Model A", serial="Serial A", readout="Readout A")
    change(first.channels.get(quantity="humidity"), influence_per_kelvin=Decimal("0.016"))
    certificate = in_air(lab, first, "C-A", 100, {24: ["10 0.1 0.5", "90 0.2 0.6"]})
    change(certificate, k=Decimal("2.1"), traceability="The Institute")
    change(certificate.tables.get(), degree=1, interpolation_error=Decimal("0.17"))
    lab.add_certificate(second, "C-B", 99, humidity=["10 0.3 0.7", "90 0.4 0.8"])
    change(
        lab.characterization,
        width="full",
        **decimals(stability_interpolation="0.018", uniformity_interpolation="0.019"),
    )
    change(lab.chamber, maker="Maker C", model="Model C", serial="Serial C")

    instrument = lab.add_instrument(tag="Tag", origin="Peru")
    change(
        instrument.channels.get(quantity="humidity"),
        **decimals(low="5", high="98", tolerance="3", influence="0.21", required_accuracy="2"),
    )
    job = lab.receive(instrument, damage="A scratch", customer_told=True, configuration="Offset 0", remarks="A remark")
    change(job, interval_months=6, interval_agreement="By letter", immersion_depth=Decimal(80), immersion_agreed=True)
    change(job.order, reference="PO-7", decision_rule="ilac-g8")
    change(lab.customer, tax_number="20-1", country="CL")

    scope = {"quantity": "humidity", "low": 10, "high": 90, **decimals(uncertainty="0.71", uncertainty_at_high="1.41")}
    save_capability(lab.manager, ScopeRange(**scope, procedure="th-007", air_temperature=22, air_tolerance=3))
    save_capability(lab.manager, ScopeRange(**scope, procedure="pc-026"))
    save_capability(
        lab.manager, AddedTerm(quantity="humidity", name="Radiation", size=Decimal("0.22"), distribution="triangular")
    )
    save_capability(lab.manager, AddedTerm(quantity="temperature", name="Conduction", size=1))

    plan = Plan({HUMIDITY: [first, second], TEMPERATURE: [lab.standard]}, {HUMIDITY: [Decimal(60)] * 2})
    method = {
        "procedure": "th-007",
        "routine": "sequential",
        "rows": 1,
        "repeat_term": "hysteresis",
        "uncorrected": True,
    }
    prepared = decimals(correlation="0.23", drying_hours="4", drying_humidity="9")
    run = lab.set_up(job, plan=plan, finished_on=days_ago(4), place="The annex", **method, **prepared)
    lab.type_in(run, [cycle("60.1 59.2 60.3 59.4 60.5"), cycle("60.6 59.7 60.8 59.9 61.0")])
    widen_budget(lab.technician, run.points.first())
    return Job.objects.get(pk=job.pk)


def certified(*rows):
    return [dict(zip(("indication", "correction", "uncertainty"), row, strict=True)) for row in rows]


def read(*values):
    channels = ("standard_1", "instrument", "standard_2", "instrument_again", "standard_1_again")
    return {**{channel: [value] for channel, value in zip(channels, values, strict=True)}, "air_temperature": [22.5]}


def test_the_worksheet(job):
    levels = [(9.58, 0.02, 0.12), (30.01, 0.03, 0.28), (60.04, 0.05, 0.6), (95.2, 0.06, 1.0)]
    thermometer = certified((15.01, -0.06, 0.15), (25.12, -0.11, 0.11), (30.16, -0.14, 0.1))
    assert Inputs(job).frozen()["worksheets"] == {
        "humidity": {
            "format": 1,
            "procedure": "th-007",
            "quantity": "humidity",
            "round_means": True,
            "repeat_term": "hysteresis",
            "correlation": 0.23,
            "coverage": "effective",
            "decision_rule": "ilac-g8",
            "instrument": {
                "resolution": 0.1,
                "influence": 0.21,
                "range": {"low": 5, "high": 98},
                "tolerance": 3,
                "required_accuracy": 2,
            },
            "cmc": [
                {
                    "low": 10,
                    "high": 90,
                    "uncertainty": 0.71,
                    "uncertainty_at_high": 1.41,
                    "air_temperature": {"low": 19, "high": 25},
                }
            ],
            "added_terms": [{"name": "Radiation", "size": 0.22, "distribution": "triangular"}],
            "standards": [
                {
                    "resolution": 0.01,
                    "interpolation_error": 0.17,
                    "uncorrected": True,
                    "certificate": {
                        "k": 2.1,
                        "degree": 1,
                        "air_temperature": 24,
                        "points": certified((10, 0.1, 0.5), (90, 0.2, 0.6)),
                    },
                    "drift": 0.31,
                    "readout_calibration": 0.12,
                    "influence": 0.11,
                    "influence_per_kelvin": 0.016,
                    "readout_drift": 0.13,
                    "repeatability": 0.14,
                    "hysteresis": 0.15,
                },
                {
                    "resolution": 0.01,
                    "uncorrected": True,
                    "certificate": {"k": 2, "points": certified((10, 0.3, 0.7), (90, 0.4, 0.8))},
                    "drift": 0.32,
                },
            ],
            "air_thermometer": {"resolution": 0.01, "certificate": {"k": 2, "points": thermometer}},
            "chamber": {
                "width": "full",
                "points": [dict(zip(("level", "stability", "uniformity"), row, strict=True)) for row in levels],
                "stability_interpolation": 0.018,
                "uniformity_interpolation": 0.019,
                "air_temperature": {"low": 22, "high": 23},
            },
            "points": [
                {"nominal": 60, "widened": True, "readings": read(60.1, 59.2, 60.3, 59.4, 60.5)},
                {"nominal": 60, "repeat": True, "readings": read(60.6, 59.7, 60.8, 59.9, 61.0)},
            ],
        }
    }


def test_with_no_statement_of_conformity_the_tolerance_serves_only_as_the_required_accuracy(job):
    change(job.order, decision_rule="none")
    change(job.instrument.channels.get(quantity="humidity"), required_accuracy=None, low=None, high=None)
    sheet = Inputs(job).frozen()["worksheets"]["humidity"]
    assert sheet["instrument"] == {"resolution": 0.1, "influence": 0.21, "required_accuracy": 3}
    assert "decision_rule" not in sheet


def linked(record, name):
    return {"url": record.get_absolute_url(), "name": name}


def test_each_term_links_to_its_record(lab, job):
    readings = {"url": reverse("readings", args=[job.run_id]), "name": job.run.number}
    instrument = linked(job.instrument, job.instrument.serial)
    expected = {
        "instrument": readings,
        "instrument.resolution": instrument,
        "instrument.influence": instrument,
        "added": {"url": reverse("added-terms"), "name": ""},
        "chamber": linked(lab.characterization, "CH-1"),
    }
    basis = {"template": "The maker's accuracy, until two certificates can be compared", "values": {}}
    for key, standard in zip(("standard_1", "standard_2"), job.run.standards_for("humidity"), strict=True):
        own, certificate = linked(standard, standard.code), standard.certificates.get()
        expected |= {
            key: own,
            f"{key}.scatter": readings,
            f"{key}.resolution": own,
            f"{key}.drift": {**own, "basis": basis},
        }
        for name in ("calibration", "interpolation", "uncorrected"):
            expected[f"{key}.{name}"] = linked(certificate, certificate.number)
    assert Inputs(job).frozen()["sources"] == {"humidity": expected}


def listed(equipment, document, quantities, **more):
    facts = {name: getattr(equipment, name) for name in ("code", "description", "maker", "model", "serial")}
    dates = {"measured_on": str(document.measured_on), "valid_until": str(document.valid_until)}
    return {**facts, "issuer": "Test Institute", "number": document.number, **dates, "quantities": quantities, **more}


def test_the_content_of_its_certificate(lab, job):
    details = {
        "contact": "01 234",
        "email": "lab@lab.example",
        "accreditation_body": "The Body",
        "accreditation_number": "LC-1",
    }
    change(Laboratory.get(), **details, language="es")
    change(lab.technician, title="Technician")
    change(lab.signatory, title="Head")
    review = Review(lab.submitted(job))
    content = content_of(review, lab.signatory, days_ago(0))
    [table], deviations, [point] = (
        content.pop("results"),
        content.pop("deviations"),
        review.calculation.results.get().data["points"],
    )
    first, second = job.run.standards_for("humidity")
    untraced, procedure = {"readout": "", "traceability": ""}, job.run.method
    assert content == {
        "language": "es",
        "public_url": "",
        "replaces": None,
        "customer": {"name": "Almacén Perú", "address": "2 Test Street", "tax_number": "20-1", "country": "CL"},
        "order": {"number": job.order.number, "reference": "PO-7", "received_on": str(days_ago(10))},
        "item": {
            **{"description": "Thermohygrometer", "maker": "Maker", "model": "TH-1", "serial": "SN-001"},
            **{"laboratory_number": "", "tag": "Tag", "origin": "Peru", "condition": "Good", "damage": "A scratch"},
            **{"configuration": "Offset 0", "immersion_depth": "80", "batteries": "charged", "adjustment": ""},
            "channels": [{"quantity": "humidity", "low": "5", "high": "98", "resolution": "0.1"}],
        },
        "job": {
            "number": job.number,
            "remarks": "A remark",
            "interval_months": 6,
            "due_on": str(days_ago(4) + relativedelta(months=6)),
        },
        "run": {
            **{
                "number": job.run.number,
                "started_on": str(days_ago(5)),
                "finished_on": str(days_ago(4)),
                "place": "The annex",
            },
            **{
                "round_means": True,
                "routine": "sequential",
                "drying_hours": "4",
                "drying_humidity": "9",
                "uncorrected": True,
            },
            "ambient": [
                {"quantity": "temperature", "low": "21.5", "high": "23.5"},
                {"quantity": "humidity", "low": "50", "high": "60"},
            ],
        },
        "procedure": {
            "full_name": "CEM TH-007",
            "edition": "1",
            "title": procedure.title,
            "principle": procedure.principle,
            "form": "",
        },
        "standards": [
            listed(first, first.certificates.get(), ["humidity"], readout="Readout A", traceability="The Institute"),
            listed(second, second.certificates.get(), ["humidity"], **untraced),
            listed(lab.standard, lab.certificate, ["temperature"], **untraced),
        ],
        "revisions": [],
        "monitor": [listed(lab.monitor, lab.monitor_certificate, ["humidity", "temperature"], **untraced)],
        "chamber": [listed(lab.chamber, lab.characterization, ["humidity"])],
        "generator": None,
        "laboratory": {
            **{"name": "Test Laboratory", "address": "1 Test Street", **details, "is_demo": False, "country": "PE"},
            **{"decimal_mark": ".", "embeds_worksheets": True, "logo": None},
        },
        "issued_on": str(days_ago(0)),
        "technician": {"name": "The technician", "title": "Technician"},
        "signatory": {"name": "The signatory", "title": "Head"},
        "is_report": False,
        "rule": RULES[Rule.FOUR_OUTCOMES],
        "is_rule_agreed": False,
        "claims_accreditation": True,
        "has_unaccredited": False,
        "is_raised_to_cmc": point["raised_to_cmc"],
    }
    assert deviations == [
        {"finding": one.finding.as_data(), "reason": "Accepted for the test"} for one in review.findings
    ]
    assert table == {
        "name": "humidity",
        "quantity": "humidity",
        "after_adjustment": False,
        "conformity": {"rule": "ilac-g8", "tolerance": "3", "outcome": "pass", "label": "Pass"},
        "rows": [
            {
                **point["reported"],
                "nominal": 60,
                "in_scope": True,
                "conformity": point["conformity"],
                "covers_more": False,
                "outcome": "Pass",
            }
        ],
    }


def test_a_generators_worksheet(lab):
    job = lab.receive()
    run = generator_run(lab, job, [50], rows=2)
    change(run.generator, maker="Maker G", model="Model G", serial="Serial G", ice_below_zero=False)
    shown = {"saturator_pressure": "199000 201000", "chamber_pressure": "100020 100020", "instrument": "50 50"}
    lab.type_in(run, [{**shown, "saturator_temperature": "20 20", "chamber_temperature": "20 21"}])
    frozen = Inputs(job).frozen()
    sheet, sources = frozen["worksheets"]["humidity"], frozen["sources"]["humidity"]
    stated = {
        "input": "humidity",
        "name": "generator to chamber",
        "distribution": "rectangular",
        "standard_uncertainty": 0.1,
    }
    assert sheet["generator"] == {"components": [stated], "ice_below_zero": False}
    [point] = sheet["points"]
    assert point["readings"] == {
        "saturator_pressure": [199200, 201200],
        "chamber_pressure": [100000, 100000],
        "saturator_temperature": [20.05, 20.05],
        "chamber_temperature": [19.795, 20.795],
        "instrument": [50, 50],
    }
    own = {one["name"]: one for one in point["components"] if one["input"] == "saturator_pressure"}
    uncertainties = {name: one["standard_uncertainty"] for name, one in own.items()}
    assert uncertainties == pytest.approx({"calibration": 50, "resolution": 10 / 12**0.5, "drift": 90 / 3**0.5})
    assert own["calibration"]["correction_applied"] == 200
    assert sources["humidity"] == sources["chamber_pressure"] == linked(run.generator, "GEN")
    assert sources["instrument.resolution"] == linked(job.instrument, job.instrument.serial)
    generator = {
        "code": "GEN",
        "description": "Generator",
        "maker": "Maker G",
        "model": "Model G",
        "serial": "Serial G",
    }
    assert frozen["particulars"]["generator"] == generator


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (lambda lab, job: lab.retype(job, "instrument", "59.3"), "the points or readings"),
        (
            lambda lab, job: change(lab.characterization, width="half"),
            "the figures of a standard, the chamber or the instrument",
        ),
        (lambda lab, job: change(job, vents="blocked"), "the conditions that the records show"),
        (lambda lab, job: change(lab.standard, status="suspended"), "the conditions that the records show"),
        (lambda lab, job: change(job, remarks="Another"), "the details to be printed"),
    ],
)
def test_a_stale_result_names_what_changed(lab, job, edit, named):
    job = lab.computed(job)
    assert Review(job).changes == []
    edit(lab, job)
    assert Review(job).changes == [named]
