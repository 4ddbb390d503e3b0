"""The audit command. Its rules are tested on simulated time, in tests/daemon/devicenet-master/."""

import pytest

pytestmark = pytest.mark.bus_independent

SIMULATED = 'profile = "odva-starter"; backend = { type = "sim"; };'


@pytest.fixture
def audit(programs, bus):
    return lambda *words, **options: programs.run("devicenet-master", "-i", bus, "--quick",
                                                  "-m", 62, "audit", *words, **options)


def test_a_finding_fails_it_and_the_next_node_has_its_turn(daemon, audit):
    daemon(f"{{ mac_id = 5; {SIMULATED} identity = {{ product_code = 0; }}; }},"
           f"{{ mac_id = 6; {SIMULATED} }}")
    report = audit("5-6", status=1).stdout
    assert report.startswith("FAIL identity: identity/1/product-code: sent get; got success with "
                             "00 00; wanted a product code from 1 to 65535\n")
    assert "node 5: 1 finding in" in report and "node 6: 0 findings in" in report
    assert "skipped without --write: " in report


def test_beside_a_plc_it_reads_but_does_not_write(programs, daemon, bus, audit, ctl):
    gateway = daemon(f"{{ mac_id = 5; {SIMULATED} ucmm = true; }}")
    plc = programs.start("devicenet-master", "-i", bus, "--quick", "--changes", "--every", "2s",
                         "poll", 5, "00", "then", "01")
    gateway.wait_for("starting")
    assert "node 5: 0 findings in" in audit(5).stdout
    assert "master 0 owns the node, so --write is refused" in audit("--write", 5, status=1).stdout
    assert ctl("get", 5, "running").stdout.split()[0] == "1"
    assert plc.stop() == 0


def test_reset_needs_write(audit):
    assert "--reset goes only with audit --write" in audit("--reset", 5, status=2).stderr
