from calibration.models import Authorization
from tests.support.api import Api
from tests.support.laboratory import days_ago


def test_the_quality_manager_gives_extends_and_withdraws_one(lab):
    api, person = Api(lab.manager), lab.person("newcomer", "administrator")
    grant = {"person": "newcomer", "procedure": "pc-026", "activity": "perform", "until": str(days_ago(-30))}
    Api(lab.technician).error(403, "post", "authorizations/", grant)
    given = api.post("authorizations/", {**grant, "reason": "Training record 7"})
    extended = api.post("authorizations/", {**grant, "until": str(days_ago(-60))})
    assert extended == {**given, "until": str(days_ago(-60))}
    assert api.get("authorizations/?person=newcomer")["results"] == [extended]
    api.post(f"authorizations/{given['id']}/withdraw/", {"reason": "Left the bench"})
    assert not Authorization.objects.filter(person=person).exists()

    lab.person("client", "customer", customer=lab.customer)
    for wrong in ({"person": "client"}, {"procedure": "other"}):
        assert list(api.error(400, "post", "authorizations/", {**grant, **wrong})["fields"]) == list(wrong)
