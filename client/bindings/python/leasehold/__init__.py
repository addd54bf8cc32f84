"""Takes a license seat, verifies it up to the vendor's root key, and keeps it.

with Seat("cad", VENDOR_ROOT_PEM) as seat:
    run_the_app()
"""

from ._errors import (
    CancelledError,
    FailedError,
    InvalidError,
    LicenseError,
    NoSeatError,
    RefusedError,
    UnreachableError,
    UnverifiableError,
)
from ._library import library_version
from ._seat import Seat
from ._values import Event, EventKind, Listener, Mode, Notice, Setting, Verdict

__all__ = [
    "CancelledError",
    "Event",
    "EventKind",
    "FailedError",
    "InvalidError",
    "LicenseError",
    "Listener",
    "Mode",
    "NoSeatError",
    "Notice",
    "RefusedError",
    "Seat",
    "Setting",
    "UnreachableError",
    "UnverifiableError",
    "Verdict",
    "library_version",
]
