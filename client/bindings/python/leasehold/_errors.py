"""An exception for each leasehold_result."""


class LicenseError(Exception):
    """`code` is stable and meant for programs; `message` is for the user."""

    def __init__(self, code: str, message: str) -> None:
        # With both as its arguments it can be pickled, as from a worker process.
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class NoSeatError(LicenseError):
    """All seats are in use."""


class RefusedError(LicenseError):
    """Refused by the license, the site's rules or the vendor."""


class UnverifiableError(LicenseError):
    """What came does not lead to the vendor's root."""


class UnreachableError(LicenseError):
    """No server answered, or none can serve now."""


class InvalidError(LicenseError):
    """A wrong argument or setting."""


class CancelledError(LicenseError):
    """Another thread released or closed the seat."""


class FailedError(LicenseError):
    """Something on this machine, such as a file."""


_BY_RESULT: dict[int, type[LicenseError]] = {
    1: NoSeatError,
    2: RefusedError,
    3: UnverifiableError,
    4: UnreachableError,
    5: InvalidError,
    6: CancelledError,
}


def error_of(result: int, code: str, message: str) -> LicenseError:
    return _BY_RESULT.get(result, FailedError)(code, message)
