"""Drives the built programs as their users would: by command line and over loopback."""

from .programs import BIN, ROOT, FakeTime, eventually, free_port, run
from .web import Answer, call, claims_of
from .world import Cloud, Site, World

__all__ = [
    "BIN",
    "ROOT",
    "Answer",
    "Cloud",
    "FakeTime",
    "Site",
    "World",
    "call",
    "claims_of",
    "eventually",
    "free_port",
    "run",
]
