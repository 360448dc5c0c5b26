import pytest
from django.urls import reverse

from tests.support import hardy


@pytest.fixture
def calculate(lab, as_):
    usual = {"temperature": "20,027", "pressure": "100900", "known": "humidity", "value": "30"}
    return lambda **typed: as_(lab.technician).get(reverse("calculator"), usual | typed)


def test_the_saturator_pressure_of_the_published_example(calculate):
    humidity = hardy.generated(338051, 100900, 20.001, 20.027)
    answer = calculate(value=f"{humidity:.9f}", saturator_temperature="20.001").context["answer"]
    assert answer["saturator_pressure"] == pytest.approx(338051, abs=0.01)


def test_converts_each_way(calculate):
    dry = calculate(value="10").context["answer"]
    assert dry["dew_point"] < dry["frost_point"] < 0
    for known in ("dew", "frost"):
        back = calculate(known=known, value=f"{dry[f'{known}_point']:.9f}").context["answer"]
        assert back["relative_humidity"] == pytest.approx(10)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"value": "101"}, "at most 100 %rh"),
        ({"known": "dew", "value": "25"}, "cannot hold that much water"),
        ({"known": "frost", "value": "5"}, "over ice hold from"),
        ({"pressure": "1013"}, "1013 is outside 10000 to 2000000 Pa"),
        ({"value": "90", "saturator_temperature": "5"}, "No saturator pressure"),
        ({"temperature": "warm"}, "is not a number"),
    ],
)
def test_says_why_there_is_no_answer(calculate, typed, message):
    response = calculate(**typed)
    assert response.context["answer"] is None
    assert message in response.text
