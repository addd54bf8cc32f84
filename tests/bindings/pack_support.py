"""Runs a binding's pack.sh as for a vendor with a name of its own."""

from harness import ROOT, run


def natives_named(name, library=b"not for loading"):
    """The files of a NATIVES folder, with `library` for this machine."""
    files = {
        f"linux-x86_64/lib{name}.so.1": library,
        f"linux-aarch64/lib{name}.so.1": b"not for loading",
        f"windows-x86_64/{name}.dll": b"not for loading",
    }
    for platform in [path.split("/")[0] for path in files]:
        files.update({f"{platform}/third-party-notices": b"", f"{platform}/sbom.cdx.json": b"{}"})
    return files


def pack(language, folder, natives, name, version):
    """Leaves the packages in folder/out, and gives their contents by their names."""
    for path, content in natives.items():
        (folder / "natives" / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / "natives" / path).write_bytes(content)
    script = ROOT / "client/bindings" / language / "pack.sh"
    words = [folder / "natives", folder / "out", name, version, ROOT / "packaging/copyright"]
    run("bash", script, *words, env={"SOURCE_DATE_EPOCH": 1700000000})
    return {file.name: file.read_bytes() for file in (folder / "out").iterdir()}
