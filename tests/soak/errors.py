"""How the soak fails."""


class SoakError(Exception):
    """The daemon broke a promise."""


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise SoakError(complaint)
