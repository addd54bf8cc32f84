"""A minimal Debian, booted under systemd-nspawn with no network but its own loopback."""

import json
import os
import shlex
import shutil
import subprocess

from harness import eventually, run
from harness.machine import need, need_root
from harness.roots import clean_root

PLAIN = ["env", "-i", "PATH=/usr/sbin:/usr/bin:/sbin:/bin", "DEBIAN_FRONTEND=noninteractive"]
APT = ["apt-get", "-y", "-qq", "--no-install-recommends", "-o", "Dpkg::Options::=--force-unsafe-io"]


def need_containers():
    need_root()
    need(os.path.isdir("/run/systemd"), "/run/systemd, for systemd-nspawn")
    tried = run(
        "unshare", "--mount", "--pid", "--net", "--fork", "--mount-proc", "true", status=None
    )
    need(tried.returncode == 0, "to make namespaces", tried.stderr)


class Container:
    def __init__(self, folder, system):
        need_containers()
        self.root = folder / "root"
        self.console = folder / "console"
        self.journal_file = folder / "journal.log"
        self.nspawn = None
        self.init = None
        run("cp", "-a", clean_root(system), self.root, timeout=600)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.nspawn and self.nspawn.poll() is None:
            self.nspawn.terminate()
            try:
                self.nspawn.wait(60)
            except subprocess.TimeoutExpired:
                run("kill", "-KILL", self.init)
                self.nspawn.wait(60)
        run("rm", "-rf", "--one-file-system", self.root, timeout=600)

    def path(self, inside):
        return self.root / inside.lstrip("/")

    def bring(self, files, folder):
        """Copies files in, and gives their paths inside."""
        self.path(folder).mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copy(file, self.path(folder))
        return [f"{folder}/{file.name}" for file in files]

    def add(self, *packages):
        """Installs Debian's packages. Once booted, the container cannot reach the mirror."""
        for words in (["update"], ["install", *packages]):
            run(
                "env",
                "DEBIAN_FRONTEND=noninteractive",
                "chroot",
                self.root,
                *APT,
                *words,
                timeout=900,
            )

    def boot(self):
        command = ["systemd-nspawn", "--boot", "--directory", self.root, "--register=no"]
        command += ["--keep-unit", "--private-network", "--link-journal=no", "--console=read-only"]
        with open(self.console, "a") as console:
            self.nspawn = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=console, stderr=console
            )
        self.init = eventually(self.find_init, timeout=120)
        eventually(lambda: self.state() in ("running", "degraded"), timeout=180, pause=0.3)
        return self

    def find_init(self):
        assert self.nspawn.poll() is None, self.console.read_text()
        children = run("pgrep", "-P", self.nspawn.pid, "-x", "systemd", status=None)
        return children.stdout.strip()

    def state(self):
        return self.run("systemctl is-system-running", status=None).stdout.strip()

    def reboot(self):
        """With --keep-unit, systemd-nspawn leaves it to its caller to boot again."""
        self.run("systemctl reboot", status=None)
        assert self.nspawn.wait(180) == 133, self.console.read_text()
        self.boot()

    def run(self, line, *words, status=0):
        """Runs a line of shell as root. `words` are quoted and added to it."""
        script = " ".join([line, shlex.join(map(str, words))])
        enter = ["nsenter", "--target", self.init, "--all"]
        return run(*enter, *PLAIN, "sh", "-ec", script, status=status, timeout=600)

    def output(self, line, *words):
        return self.run(line, *words).stdout.strip()

    def json(self, line, *words):
        return json.loads(self.output(line, *words, "--json"))

    def show(self, unit, name):
        return self.output(f"systemctl show {unit} --value --property {name}")

    def journal(self, unit):
        return self.output(f"journalctl --sync; journalctl --output cat --unit {unit}")

    def save_log(self):
        """Puts the journal where the report of a failed test looks for logs."""
        if self.init:
            self.journal_file.write_text(self.run("journalctl --lines 60", status=None).stdout)

    def curl(self, url, body=None):
        """This machine's curl in the container's network, so that nothing is added to the root."""
        data = ["--data", json.dumps(body)] if body else []
        enter = ["nsenter", "--target", self.init, "--net"]
        return run(*enter, "curl", "-sS", "--fail-with-body", "-m", 60, *data, url).stdout

    def pair_by_file(self, cloud, name="leasehold", *options):
        """With a cloud outside, as across an air gap."""
        key = cloud.issue()["license_key"]
        self.run(f"{name} pair {key} --offline --out /root/request.txt", *options)
        cloud.run("exchange", self.path("/root/request.txt"), "--out", self.path("/root/reply.txt"))
        self.run(f"{name} import /root/reply.txt")

    def seat_call(self, verb, port=7468):
        body = {"device_id": "workstation", "product": "cad"}
        return json.loads(self.curl(f"http://127.0.0.1:{port}/license/{verb}", body))
