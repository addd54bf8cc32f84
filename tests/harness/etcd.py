"""Real etcd members, and sites that cluster on them."""

import base64
import json
import subprocess

from .programs import ROOT, environment, eventually, free_port, run
from .web import call

QUICK = ["--heartbeat-interval=20", "--election-timeout=200"]


class EtcdMember:
    def __init__(self, folder, name, host, prefix, scheme, program):
        self.program = program
        self.folder = folder
        self.name = name
        self.prefix = prefix
        self.url = f"{scheme}://{host}:{free_port()}"
        self.peer_url = f"http://{host}:{free_port()}"
        self.options = []
        self.process = None

    def start(self):
        command = [self.program, "--name", self.name, "--data-dir", self.folder / self.name]
        command += ["--listen-client-urls", self.url, "--advertise-client-urls", self.url]
        command += ["--listen-peer-urls", self.peer_url]
        command += ["--initial-advertise-peer-urls", self.peer_url, *self.options]
        with open(self.folder / f"{self.name}.log", "a") as log:
            words = [str(word) for word in self.prefix + command]
            self.process = subprocess.Popen(words, stderr=log, env=environment())

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None

    def ask(self, path, body=None, **options):
        """None if it does not answer."""
        try:
            return call(self.url + path, body, timeout=5, **options)
        except OSError:
            return None


class Etcd:
    """`hosts` gives each member's address, and the command that runs a program there.

    `debian` names the release of Debian whose etcd to run, if not this machine's.
    """

    def __init__(self, world, hosts=(("127.0.0.1", []),), options=(), scheme="http", debian=None):
        self.programs = ROOT / f"build/tools/etcd-{debian}/usr/bin"
        program = self.programs / "etcd" if debian else "etcd"
        folder = world.new_path("etcd")
        folder.mkdir()
        self.members = [
            EtcdMember(folder, f"m{number}", host, prefix, scheme, program)
            for number, (host, prefix) in enumerate(hosts)
        ]
        peers = ",".join(f"{member.name}={member.peer_url}" for member in self.members)
        for member in self.members:
            member.options = ["--initial-cluster", peers, *options]
            world.callback(member.kill)
            member.start()
        self.url = self.members[0].url

    def wait(self, **options):
        def is_healthy(member):
            answer = member.ask("/health", **options)
            return answer and answer.status == 200

        eventually(lambda: all(map(is_healthy, self.members)), timeout=60)
        return self

    def control(self, *words):
        return run(
            self.programs / "etcdctl", "--endpoints", self.url, *words, env={"ETCDCTL_API": 3}
        ).stdout

    def config(self, more="", leader_ttl="20s"):
        """The [cluster] table for a node. None gives the product's own `leader_ttl`.

        A busy machine can pause a process for longer than that, and then the leader changes.
        """
        more += f'\nleader_ttl = "{leader_ttl}"' if leader_ttl else ""
        return f"[cluster]\netcd = {json.dumps([member.url for member in self.members])}\n{more}\n"


def fill(etcd, until):
    """Writes one key over and over, until `until` is true of the answer."""
    value = base64.b64encode(bytes(100_000)).decode()
    for _ in range(500):
        if until(call(etcd.url + "/v3/kv/put", {"key": "eA==", "value": value})):
            return
    raise AssertionError("etcd did not fill")


def join(world, cloud, etcd, more="", clock=None):
    node = world.site(cloud, clock).configure(etcd.config(more)).start()
    eventually(lambda: node.url in known_nodes(node))
    return node


def form_cluster(world, cloud, etcd, count, more="", **terms):
    """Gives the nodes, the leader first."""
    nodes = [join(world, cloud, etcd, more)]
    leader_of(nodes).pair(cloud, cloud.issue(**{"cluster_size": count, **terms}))
    nodes += [join(world, cloud, etcd, more) for _ in range(count - 1)]
    eventually(lambda: licensed_nodes(nodes[0]) == count)
    return nodes


def is_ready(node):
    try:
        return node.process is not None and call(node.url + "/readyz", timeout=1).status == 200
    except OSError:
        return False


def leader_of(nodes):
    """Waits until one of the nodes leads."""
    return eventually(lambda: next(filter(is_ready, nodes), None), timeout=60)


def known_nodes(node):
    """The addresses of the nodes that this one knows of. It hears of a change a moment late."""
    return {each["url"] for each in node.status()["cluster"]["nodes"]}


def licensed_nodes(node):
    return sum(each["licensed"] for each in node.status()["cluster"]["nodes"])
