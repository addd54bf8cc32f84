"""What RHEL 9.0, the oldest system that we serve, gives an RPM. Each fact names its source."""

from harness import run


def library(name, prefix, versions):
    return {f"{name}()(64bit)", *(f"{name}({prefix}{each})(64bit)" for each in versions.split())}


# 9.0 has glibc 2.34, OpenSSL 3.0.1, systemd 250 and rpm 4.16.1.3: Rocky Linux 9.0's Base image
# lists them. Symbol versions are those of the x86-64 ABI lists of glibc 2.34, and of libsystemd.sym
# in Red Hat's systemd 250-6. OpenSSL's later versions are left out, since Ubuntu 22.04 has 3.0.2.
LIBRARIES = (
    library(
        "libc.so.6",
        "GLIBC_",
        """2.2.5 2.2.6 2.3 2.3.2 2.3.3 2.3.4 2.4 2.5 2.6 2.7 2.8 2.9 2.10 2.11 2.12 2.13 2.14 2.15
        2.16 2.17 2.18 2.22 2.23 2.24 2.25 2.26 2.27 2.28 2.29 2.30 2.31 2.32 2.33 2.34""",
    )
    | library("libm.so.6", "GLIBC_", "2.2.5 2.15 2.18 2.23 2.24 2.25 2.26 2.27 2.28 2.29 2.31 2.32")
    | library("libdl.so.2", "GLIBC_", "2.2.5 2.3.3 2.3.4")
    | library("libpthread.so.0", "GLIBC_", "2.2.5 2.2.6 2.3.2 2.3.3 2.3.4 2.4 2.11 2.12 2.18 2.28")
    | library("ld-linux-x86-64.so.2", "GLIBC_", "2.2.5 2.3")
    | library("libcrypto.so.3", "OPENSSL_", "3.0.0")
    | library("libssl.so.3", "OPENSSL_", "3.0.0")
    | library("libsystemd.so.0", "LIBSYSTEMD_", "209")
)
# From the el9 specs of glibc, bash and systemd that OpenELA publishes.
PROVIDES = LIBRARIES | {"rtld(GNU_HASH)", "/sbin/ldconfig", "/bin/sh", "systemd"}
# The el9 spec of openssl configures it with no-ec2m, no-mdc2, no-sm2 and no-sm4. Engines are
# deprecated, so a later system may leave them out.
ABSENT_FROM_OPENSSL = r"(?i)GF2m|mdc2|sm2|sm4|ENGINE_"
# Those that we might need, of the table in lib/rpmds.c of rpm 4.16.1.3.
RPM_FEATURES = {
    f"rpmlib({name})"
    for name in ("CompressedFileNames", "FileDigests", "PayloadFilesHavePrefix", "TildeInVersions")
}
# In Rocky Linux 9.0's list of files, and owned by the systemd package.
COMMANDS = {"systemctl", "systemd-sysusers"}


def make_stand_in(folder):
    """An RPM with no files, which provides all that."""
    spec = folder / "rhel9.spec"
    lines = ["Name: rhel9", "Version: 9.0", "Release: 1", "Summary: Stand-in", "License: None"]
    lines += ["BuildArch: noarch", *(f"Provides: {each}" for each in PROVIDES), "%description"]
    spec.write_text("\n".join([*lines, "%files", ""]))
    run("rpmbuild", "-bb", "--define", f"_topdir {folder}", "--dbpath", folder / "database", spec)
    return folder / "RPMS/noarch/rhel9-9.0-1.noarch.rpm"
