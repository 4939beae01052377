import pytest

from heatplan.jobs.plants import Plants
from tests.jobs.samples import REQUEST


@pytest.fixture
def key(database):
    return Plants(database).add("North")[0]


def test_only_routes_without_jobs_are_documented_as_keyless_and_the_rest_refuse(make_api):
    api = make_api(needs_key=True)
    paths, keyless = api.get("/openapi.json").json["paths"], set()
    for path, operations in paths.items():
        for method, operation in operations.items():
            response = api.open(path.format(id="a1"), method=method)
            if "security" in operation:
                assert (response.status_code, response.www_authenticate.type) == (401, "bearer")
            else:
                assert response.status_code == 200
                keyless.add(path)
    assert keyless == {"/healthz", "/readyz", "/metrics", "/openapi.json", "/v1/template.xlsx"}
    routes = {rule.rule.replace("<job_id>", "{id}") for rule in api.application.url_map.iter_rules()}
    assert {route for route in routes if route.startswith("/v1")} <= paths.keys()


@pytest.mark.parametrize(
    ("header", "status"),
    [("Bearer {}", 200), ("bearer  {} ", 200), ("{}", 401), ("Basic {}", 401), ("Bearer {}é", 401), ("Bearer", 401)],
)
def test_key_is_a_bearer_token(make_api, key, header, status):
    assert make_api(needs_key=True).get("/v1/jobs", headers={"Authorization": header.format(key)}).status_code == status


def test_key_sets_the_plant_also_where_none_is_needed(api, key):
    response = api.post("/v1/jobs", json={**REQUEST, "plant": "South"}, headers={"Authorization": f"Bearer {key}"})
    assert response.json["plant"] == api.get(f"{response.location}/request").json["plant"] == "North"
    assert api.get("/v1/jobs", headers={"Authorization": f"Bearer {key}x"}).status_code == 401
    assert api.get("/v1/jobs", headers={"Authorization": "Bearer of-a-proxy"}).status_code == 200


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("localhost:8000", "http://localhost:8000", 200),
        ("[::1]:8000", None, 200),
        ("Plan.example", "https://plan.example", 200),
        ("127.0.0.1:8000", "https://plan.example", 200),
        ("localhost.other.example", None, 403),
        ("other.example", "http://other.example", 403),
        ("localhost:8000", "http://localhost:3000", 403),
        ("localhost:8000", "null", 403),
        ("localhost:8000", "http://[", 403),
    ],
)
def test_without_keys_foreign_hosts_and_origins_are_refused(make_api, host, origin, status):
    api = make_api(needs_key=False, hosts=frozenset({"plan.example"}))
    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    assert api.get("/v1/jobs", headers=headers).status_code == status
