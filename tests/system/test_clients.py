"""Groups 3 and 4 through the daemon's filters and routing: UCMM, and the offline connection set."""

import json

from test_daemon import node

UCMM = "quick_connect = true; ucmm = true;"


def test_each_node_serves_the_clients_that_name_it(daemon, peer, ctl):
    process = daemon(",".join([node(5, UCMM), node(6, UCMM), node(7)]))
    bus = peer()
    bus.send("780#074B0034")
    bus.exchange("780#054B0034", "745#00CB00040A00")
    bus.exchange("780#064B0034", "746#00CB00040A00")
    bus.exchange("7BE#054B0034", "745#3ECB00030B00")
    bus.exchange("700#060E030101", "706#008E06")
    bus.exchange("73E#050E030101", "6C5#3E8E05")

    bus.exchange("700#051029010301", "705#0090")
    process.wait_for("node-5: starter starting")
    assert json.loads(ctl("--json", "status", "5").stdout)["nodes"][0]["ucmm_clients"] == [0, 62]
    assert "  clients    MAC ID 0, 62\n" in ctl("status", "5").stdout
    bus.exchange("700#0510050A090A00", "705#00900A00")
    process.wait_for("node-5: explicit connection timed out (UCMM, from MAC ID 0)")
    process.wait_for("node-5: the controlling connection has ended: stopping the motor")


def test_a_tool_moves_a_faulted_node_for_good(daemon, peer):
    nodes = node(5, "quick_connect = true; identity = { serial_number = 0x100; };") + "," + node(6)
    process = daemon(nodes)
    bus = peer()
    bus.send("42F#80010078563412")
    process.wait_for("node-5: another device has MAC ID 5")
    bus.exchange("7ED#3F4B04", "7EC#005D0200010000")
    bus.exchange("7ED#3F4C5D0200010000", "7EC#3FCC")
    process.wait_for("node-5: a tool on the network is flashing this node's LED")
    bus.send("7ED#094D5D0200010000")
    process.wait_for("node-5: the network has changed its MAC ID from 5 to 9")
    process.wait_for("node-5: on line at MAC ID 9")
    bus.exchange("44E#004B03010100", "44B#00CB00")
    assert process.stop() == 0
    daemon(nodes).wait_for("node-5: MAC ID 9, set from the network, overrides mac_id = 5")
