from heatplan.hosting.machine import count_cores


def test_container_quota_caps_the_cores(tmp_path):
    quota = tmp_path / "cpu.max"
    visible = count_cores(quota)
    quota.write_text("max 100000\n")
    assert count_cores(quota) == visible
    quota.write_text("50000 100000\n")
    assert count_cores(quota) == 1
