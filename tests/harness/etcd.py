"""Real etcd members, and sites that cluster on them."""

import json
import subprocess

from .programs import environment, eventually, free_port
from .web import call


class EtcdMember:
    def __init__(self, folder, name, host, prefix, scheme):
        self.folder = folder
        self.name = name
        self.prefix = prefix
        self.url = f"{scheme}://{host}:{free_port()}"
        self.peer_url = f"http://{host}:{free_port()}"
        self.options = []
        self.process = None

    def start(self):
        command = ["etcd", "--name", self.name, "--data-dir", self.folder / self.name]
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
    """`hosts` gives each member's address, and the command that runs a program there."""

    def __init__(self, world, hosts=(("127.0.0.1", []),), options=(), scheme="http"):
        folder = world.new_path("etcd")
        folder.mkdir()
        self.members = [
            EtcdMember(folder, f"m{number}", host, prefix, scheme)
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

    def config(self, more=""):
        """The [cluster] table for a node."""
        return f"[cluster]\netcd = {json.dumps([member.url for member in self.members])}\n{more}\n"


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
