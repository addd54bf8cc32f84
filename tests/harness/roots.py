"""Debian systems in folders. They are kept; delete build/clean-roots to start afresh."""

import os

from .machine import need_root
from .programs import ROOT, run

RELEASES = {"debian11": "bullseye", "debian12": "bookworm", "debian13": "trixie"}
CLEAN_ROOTS = ROOT / "build/clean-roots"


def with_tools(script, *arguments):
    """Runs a script that may use the functions of tools/common.sh."""
    whole = f'cd "$0"; source tools/common.sh; {script}'
    return run("bash", "-c", whole, ROOT, *arguments, timeout=1800).stdout.strip()


def kept(name, make):
    root = CLEAN_ROOTS / name
    if not root.exists():
        draft = root.with_suffix(".new")
        run("rm", "-rf", "--one-file-system", draft)
        draft.mkdir(parents=True)
        make(draft)
        draft.rename(root)
    return root


def clean_root(system):
    """What debootstrap calls minimal, and systemd: no CA certificates, curl, SQLite or D-Bus."""

    def make(draft):
        release = RELEASES[system]
        command = ["debootstrap", "--variant=minbase", "--include=systemd,systemd-sysv"]
        mirror = with_tools('mirror_of "$1"', release)
        # In a mount namespace, so that an interrupted run leaves nothing mounted.
        run("unshare", "--mount", *command, release, draft, mirror, timeout=1800)
        run("chroot", draft, "apt-get", "clean")

    return kept(system, make)


def unpacked_root(release, packages):
    """Those packages and what they depend on, unpacked and not configured, which is quick."""
    script = """
        update_own_apt "$1/apt" "$2" deb
        own_apt "$1/apt" apt-get install -qq -y --download-only --no-install-recommends $3
        for file in "$1"/apt/cache/archives/*.deb; do dpkg-deb -x "$file" "$1"; done
        rm -r "$1/apt"
        mkdir -p "$1"/{dev,mnt,proc,tmp}
    """
    return kept(f"{release}-unpacked", lambda draft: with_tools(script, draft, release, packages))


def enter(root, folder):
    """The words to put before a command, to run it in that root with `folder` as /mnt."""
    need_root()
    mounts = [f"mount --bind {folder} mnt", "mount --rbind /dev dev", "mount -t proc none proc"]
    script = " && ".join([f"cd {root}", *mounts, "mount -t tmpfs none tmp", 'exec chroot . "$@"'])
    path = f"PATH={os.defpath}:/usr/sbin:/sbin"
    return ["unshare", "--mount", "env", path, "sh", "-c", script, "sh"]
