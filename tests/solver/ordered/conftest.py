from contextlib import closing

import pytest

from heatplan.solver.backends import select_backend
from tests.solver.problems import BACKENDS


@pytest.fixture(scope="package", params=BACKENDS)
def backend(request):
    with closing(select_backend(request.param)) as backend:
        yield backend


@pytest.fixture(scope="package")
def highs():
    with closing(select_backend("highs")) as backend:
        yield backend
