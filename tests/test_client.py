import pytest

from heatplan.client import Client, ServiceError
from tests.e2e.receiver import receiver
from tests.jobs.samples import REQUEST


def test_every_try_at_a_submission_has_the_same_idempotency_key():
    with receiver(None, 503, 429, 202) as (url, received):
        client = Client(url, "hp_key")
        client.submit(REQUEST)
        client.submit(REQUEST)
    keys = [headers["Idempotency-Key"] for headers, _ in received]
    assert (len(keys), len(set(keys[:4])), len(set(keys))) == (5, 1, 2)
    assert received[0][0]["Authorization"] == "Bearer hp_key"


@pytest.mark.parametrize(("status", "retry_seconds"), [(401, 60), (302, 60), (503, 0)])
def test_refusal_or_redirect_or_lasting_outage_is_raised(status, retry_seconds):
    with receiver(status) as (url, received), pytest.raises(ServiceError) as refusal:
        Client(url, retry_seconds=retry_seconds).job("a1")
    assert (refusal.value.status, len(received)) == (status, 1)


def test_waiting_can_time_out():
    with receiver(200, body=b'{"state": "queued"}') as (url, _), pytest.raises(TimeoutError, match="still queued"):
        Client(url).wait("a1", timeout=0.05)
