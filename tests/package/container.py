"""A minimal Debian, booted under systemd-nspawn with a network of its own."""

import json
import shlex
import shutil
import subprocess

from harness import ROOT, eventually, run

# Kept between runs. Delete it to start from a fresh debootstrap.
CLEAN_ROOT = ROOT / "build/clean-root"
PLAIN = ["env", "-i", "PATH=/usr/sbin:/usr/bin:/sbin:/bin", "DEBIAN_FRONTEND=noninteractive"]


def apt_source():
    """The release and the mirror that this machine's apt takes Debian from."""
    release = run("sh", "-c", ". /etc/os-release; echo $VERSION_CODENAME").stdout.strip()
    query = ["apt-get", "indextargets", "--no-release-info", "--format", "$(RELEASE) $(REPO_URI)"]
    sources = [line.split() for line in run(*query).stdout.splitlines()]
    mirrors = [source[1] for source in sources if source[0] == release]
    assert mirrors, f"apt has no source for {release}"
    return release, mirrors[0]


def make_clean_root():
    if CLEAN_ROOT.exists():
        return
    draft = CLEAN_ROOT.with_suffix(".new")
    run("rm", "-rf", "--one-file-system", draft)
    release, mirror = apt_source()
    command = ["debootstrap", "--variant=minbase", "--include=systemd,systemd-sysv,dbus"]
    # In a mount namespace, so that an interrupted run leaves nothing mounted.
    subprocess.run(["unshare", "--mount", *command, release, draft, mirror], check=True)
    draft.rename(CLEAN_ROOT)


class Container:
    def __init__(self, folder):
        self.root = folder / "root"
        self.console = folder / "console"
        self.nspawn = None
        self.init = None
        run("cp", "-a", "-H", CLEAN_ROOT, self.root, timeout=600)

    def path(self, inside):
        return self.root / inside.lstrip("/")

    def bring(self, files, folder):
        """Copies files in, and gives their paths inside."""
        self.path(folder).mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copy(file, self.path(folder))
        return [f"{folder}/{file.name}" for file in files]

    def download(self, *packages):
        """Fetches what these need. Once booted, the container cannot reach the mirror."""
        for words in (["update"], ["install", "--download-only", *packages]):
            apt = ["apt-get", "-y", "-qq", "--no-install-recommends", *words]
            subprocess.run(["chroot", self.root, *apt], check=True)

    def boot(self):
        command = ["systemd-nspawn", "--boot", "--directory", self.root, "--register=no"]
        command += ["--keep-unit", "--private-network", "--link-journal=no", "--console=read-only"]
        with open(self.console, "a") as console:
            self.nspawn = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=console, stderr=console
            )
        self.init = eventually(self.find_init, timeout=120)
        eventually(lambda: self.state() in ("running", "degraded"), timeout=180, pause=0.3)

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

    def destroy(self):
        if self.nspawn and self.nspawn.poll() is None:
            self.nspawn.terminate()
            try:
                self.nspawn.wait(60)
            except subprocess.TimeoutExpired:
                run("kill", "-KILL", self.init)
                self.nspawn.wait(60)
        run("rm", "-rf", "--one-file-system", self.root, timeout=600)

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

    def curl(self, url, body=None):
        """This machine's curl in the container's network, so that nothing is added to the root."""
        data = ["--data", json.dumps(body)] if body else []
        enter = ["nsenter", "--target", self.init, "--net"]
        return run(*enter, "curl", "-sS", "--fail-with-body", "-m", 60, *data, url).stdout
