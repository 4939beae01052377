from unittest.mock import Mock

import fakeredis
import pytest

from heatplan.jobs.bell import Bell
from heatplan.limits import Limits
from heatplan_api.app import create_app
from heatplan_api.context import Service
from tests.jobs.samples import make_store


@pytest.fixture
def redis_server():
    return fakeredis.FakeServer()


@pytest.fixture
def store(redis_server):
    return make_store(fakeredis.FakeRedis(server=redis_server))


@pytest.fixture
def bell():
    return Mock(Bell)


@pytest.fixture
def api(store, bell):
    return create_app(Service(store, bell, Limits(body_bytes=100_000))).test_client()
