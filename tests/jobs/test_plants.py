import pytest

from heatplan.jobs.plants import PlantError, Plants
from heatplan.jobs.store import JobStore
from tests.jobs.samples import make_database


@pytest.fixture
def database():
    return make_database()


def test_plant_at_its_cap_waits_while_others_run(database):
    plants, store = Plants(database), JobStore(database)
    plants.add("A", max_running=1)
    for plant in "AAAABB":
        store.create(b"{}", plant=plant)
    first = store.claim()
    assert [store.claim().job.plant, store.claim().job.plant, store.claim()] == ["B", "B", None]
    assert not store.attend("worker", 1)
    store.finish(first, 1, "optimal")
    store.delete(store.claim().job.id)
    assert (store.claim().job.plant, store.claim()) == ("A", None)
    plants.update("A", max_running=None)
    assert store.claim().job.plant == "A"


def test_jobs_ahead_is_the_order_in_which_two_plants_jobs_start(database):
    store = JobStore(database)
    ids = [store.create(b"{}", plant=plant).id for plant in "AAAAABB"]
    ahead = {job_id: store.get(job_id).jobs_ahead for job_id in ids}
    assert [ahead[store.claim().job.id] for _ in ids] == list(range(7))
    assert store.get(ids[0]).jobs_ahead is None


@pytest.mark.parametrize("name", ["", " A", "A\nB", "\udcff", "A" * 201], ids=ascii)
def test_unusable_name_is_refused(database, name):
    with pytest.raises(PlantError, match="name"):
        Plants(database).add(name)


@pytest.mark.parametrize("url", ["", "file:///x", "http://", "http://u:p@h/", "http://h/a b", "http://h:x"])
def test_unusable_webhook_is_refused(database, url):
    with pytest.raises(PlantError, match="webhook"):
        Plants(database).add("A", webhook=url)
    assert Plants(database).all() == []
