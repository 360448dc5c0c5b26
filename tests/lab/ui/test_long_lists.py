"""What keeps lists and search fast, however many records there are."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from calibration.models import Job
from instruments.models import Instrument
from lab.models import base


@pytest.fixture
def short_pages(monkeypatch):
    monkeypatch.setattr("lab.views.lists.PAGE_SIZE", 2)
    monkeypatch.setattr("lab.ui.paging.PAGES_AHEAD", 1)


def test_a_list_is_counted_only_a_little_way_ahead(lab, as_, short_pages):
    for _ in range(7):
        lab.add_instrument()
    client = as_(lab.manager)
    for page, shown, serial in (
        ("1", "Page 1 of 2+", "SN-001"),
        ("2", "Page 2 of 3+", "SN-003"),
        ("3", "Page 3 of 4<", "SN-005"),
        ("9" * 17, "Page 4 of 4<", "SN-007"),
        ("-1", "Page 1 of 2+", "SN-001"),
        ("x", "Page 1 of 2+", "SN-001"),
    ):
        text = client.get(reverse("instruments"), {"page": page}).text
        assert shown in text and serial in text


@pytest.mark.parametrize("common", [1, 2, 1000])
def test_rare_and_common_words_find_the_same_records(lab, monkeypatch, common):
    monkeypatch.setattr(base, "COMMON_WORD", common)
    first, second = lab.receive(), lab.receive()
    other = lab.receive(lab.add_instrument(lab.add_customer("Other")))
    for query, jobs in (
        ("peru", [second, first]),
        ("maker", [other, second, first]),
        ("maker other", [other]),
        (first.order.number, [first]),
        ("peru sn-003", []),
    ):
        assert list(Job.objects.matching(query)) == jobs


def test_only_the_first_rare_word_costs_a_query_for_each_table(lab, django_assert_num_queries):
    lab.add_instrument()
    with django_assert_num_queries(3):
        assert len(Instrument.objects.matching("maker peru")) == 1


@pytest.mark.parametrize("route", ["search", "jobs", "instruments"])
def test_more_records_take_no_more_queries(lab, as_, route):
    client, counts = as_(lab.manager), []
    for _ in range(2):
        lab.receive()
        lab.receive()
        with CaptureQueriesContext(connection) as queries:
            assert client.get(reverse(route), {"q": "maker"}).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_ties_in_a_sorted_list_are_each_on_one_page(lab, as_, short_pages):
    instruments, client = [lab.add_instrument() for _ in range(5)], as_(lab.manager)
    tables = [client.get(reverse("instruments"), {"sort": "customer", "page": n}).context["table"] for n in (1, 2, 3)]
    assert [row.record for table in tables for row in table.paginated_rows] == instruments[::-1]
