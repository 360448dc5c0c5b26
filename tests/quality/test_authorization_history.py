from django.urls import reverse

from calibration.actions.authorizations import authorize
from rocio.demo.laboratory import as_of
from tests.support.certificates import shown
from tests.support.laboratory import days_ago


def test_the_trail_shows_who_was_authorized_on_a_past_day(lab, as_):
    person = lab.person("newcomer", "quality_manager")
    for age, until, evidence in ((100, 80, "A course"), (60, -300, "A witnessed job"), (20, None, "Left the bench")):
        granted = {("pc-026", "perform"): until and days_ago(until)}
        with as_of(age):
            authorize(lab.manager, person, granted, evidence)
    client = as_(lab.signatory)

    def evidence_on(age):
        page = shown(client.get(reverse("authorized-on"), {"day": days_ago(age)}))
        return next((one for one in ("A course", "A witnessed job", "Left the bench") if one in page), None)

    assert [evidence_on(age) for age in (101, 100, 80, 79)] == [None, "A course", "A course", None]
    assert [evidence_on(age) for age in (60, 20, 19)] == ["A witnessed job", "A witnessed job", None]
