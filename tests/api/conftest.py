from unittest.mock import Mock

import fakeredis
import pytest

from heatplan.jobs.bell import Bell
from heatplan.jobs.store import JobStore
from heatplan.limits import Limits
from heatplan_api.app import create_app
from heatplan_api.context import Access, Service
from tests.jobs.samples import make_database


@pytest.fixture
def redis_server():
    return fakeredis.FakeServer()


@pytest.fixture
def database(redis_server):
    return make_database(fakeredis.FakeRedis(server=redis_server))


@pytest.fixture
def store(database):
    return JobStore(database)


@pytest.fixture
def bell():
    return Mock(Bell)


@pytest.fixture
def make_api(database, bell):
    def make(**access):
        return create_app(Service(database, bell, Limits(body_bytes=100_000), Access(**access))).test_client()

    return make


@pytest.fixture
def api(make_api):
    """It needs no key."""
    return make_api(needs_key=False)
