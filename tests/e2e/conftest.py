import pytest

from tests.e2e.service import Cluster, api_of


@pytest.fixture
def cluster(tmp_path):
    """For a test that starts, stops or harms processes."""
    with Cluster(tmp_path) as cluster:
        yield cluster
        print(cluster.output)  # pytest shows it when a test fails
        cluster.shut_down()


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    """`heatplan serve` with one slot, shared by a module. Each test leaves the slot free."""
    with Cluster(tmp_path_factory.mktemp("service")) as cluster:
        yield api_of(cluster.serve("--workers", 1))
