"""Three machines, each with an etcd member and a node, under load while they are harmed.

Run in a network namespace of its own, which becomes their switch: see test_cluster_faults.py.
"""

import pathlib
import signal
import subprocess
import sys
import time

from harness import BIN, World, eventually, run
from harness.crowd import Crowd
from harness.etcd import Etcd, is_ready, leader_of, licensed_nodes
from harness.programs import environment

SEATS = 10
SWITCH = "10.77.0.254"


class Machine:
    def __init__(self, world, number):
        self.address = f"10.77.0.{number}"
        keeper = subprocess.Popen(["unshare", "--net", "cat"], stdin=subprocess.PIPE)
        world.callback(lambda: (keeper.kill(), keeper.wait()))
        own = pathlib.Path("/proc/self/ns/net").readlink()
        eventually(lambda: pathlib.Path(f"/proc/{keeper.pid}/ns/net").readlink() != own)
        self.prefix = ["nsenter", "--net", "--target", keeper.pid]
        run(*f"ip link add port{number} type veth peer name eth0 netns {keeper.pid}".split())
        run(*f"ip link set port{number} master switch up".split())
        for command in (
            f"address add {self.address}/24 dev eth0",
            "link set eth0 up",
            "link set lo up",
        ):
            run(*self.prefix, "ip", *command.split())

    def cut_off(self):
        """From the other machines. Clients still reach it, which is the dangerous case."""
        rules = f"""table ip cut {{ chain input {{ type filter hook input priority 0;
                    iif eth0 ip saddr != {SWITCH} drop; }}; }}"""
        run(*self.prefix, "nft", "-f", "-", stdin=rules)

    def reconnect(self):
        run(*self.prefix, "nft", "delete", "table", "ip", "cut")


class Lab:
    def __init__(self, world):
        for command in ("link set lo up", "link add switch type bridge", "link set switch up"):
            run("ip", *command.split())
        run("ip", "address", "add", f"{SWITCH}/24", "dev", "switch")
        self.machines = [Machine(world, number) for number in (1, 2, 3)]
        self.etcd = Etcd(world, [(each.address, each.prefix) for each in self.machines]).wait()
        self.cloud = world.cloud()
        self.nodes = []
        for machine in self.machines:
            node = world.site(self.cloud).configure(self.etcd.config(leader_ttl=None))
            node.prefix, node.listen = machine.prefix, f"{machine.address}:7468"
            self.nodes.append(node.start("--lease-ttl", "30s"))
        leader = leader_of(self.nodes)
        eventually(lambda: len(leader.status()["cluster"]["nodes"]) == 3)
        leader.pair(self.cloud, self.cloud.issue(seats=SEATS + 1, cluster_size=3))
        eventually(lambda: all(licensed_nodes(node) == 3 for node in self.nodes))

    def leader(self):
        node = leader_of(self.nodes)
        index = self.nodes.index(node)
        return node, self.machines[index], self.etcd.members[index]

    def others_than(self, node):
        return [each for each in self.nodes if each is not node]

    def kill_the_leaders_machine(self, serve):
        node, _, member = self.leader()
        member.kill()
        node.kill()
        serve(self.nodes)
        member.start()
        node.start()

    def pause_the_leader(self, serve):
        node, _, _ = self.leader()
        node.process.send_signal(signal.SIGSTOP)
        serve(self.others_than(node))
        node.process.send_signal(signal.SIGCONT)
        assert node.validate("eager").outcome == (503, "standby")

    def cut_off_the_leader(self, serve):
        node, machine, _ = self.leader()
        machine.cut_off()
        leader_of(self.others_than(node))
        assert node.validate("eager").outcome == (503, "standby")
        serve(self.others_than(node))
        machine.reconnect()

    def lose_the_quorum(self, serve):
        for member in self.etcd.members[:2]:
            member.kill()
        eventually(lambda: not any(map(is_ready, self.nodes)))
        assert {node.validate("eager").outcome for node in self.nodes} == {(503, "standby")}
        for member in self.etcd.members[:2]:
            member.start()
        serve(self.nodes)


def start_app(world, lab):
    """An app with libleasehold, which is given the servers and nothing more."""
    home = world.new_path("home")
    servers = ",".join(node.url for node in lab.nodes)
    command = [BIN / "leasehold-seat", "run", "--server", servers, "--product", "cad"]
    command += ["--vendor-key", lab.cloud.root, "--", "cat"]
    settings = environment({"HOME": home, "LEASEHOLD_DEVICE_ID": "app"})
    app = subprocess.Popen(command, env=settings, stdin=subprocess.PIPE, stderr=subprocess.PIPE)
    world.callback(app.kill)
    return app


def app_lease(lab):
    """Only the library says what system it runs on."""
    return [each["lease_id"] for each in leader_of(lab.nodes).leases() if each["os"]]


def main(folder, rounds):
    with World(folder) as world:
        lab = Lab(world)
        app = start_app(world, lab)
        lease = eventually(lambda: app_lease(lab))
        urls = [node.url for node in lab.nodes]
        with Crowd(urls, SEATS, clients=16, seed=9, pause=0.05) as crowd:

            def serve(nodes):
                leader_of(nodes)
                grants, renewals = crowd.grants + 3, crowd.renewals + 100
                eventually(lambda: crowd.grants > grants and crowd.renewals > renewals, timeout=60)

            def harm(action):
                began = time.monotonic()
                action(serve)
                lab.etcd.wait()
                serve(lab.nodes)
                print(f"{action.__name__}: over in {time.monotonic() - began:.1f} s")

            serve(lab.nodes)
            for _ in range(rounds):
                harm(lab.kill_the_leaders_machine)
                harm(lab.pause_the_leader)
                harm(lab.cut_off_the_leader)
            assert (crowd.lapses, app_lease(lab)) == ([], lease), "a holder lost its seat"
            assert crowd.faults() == [], crowd.faults()
            assert b"lost" not in app.communicate(timeout=60)[1]
            crowd.seats += 1  # the app's
            for _ in range(rounds):
                harm(lab.lose_the_quorum)
        print(crowd.summary())
        assert crowd.faults() == [], crowd.faults()
        assert crowd.refusals > 0


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]), int(sys.argv[2]))
