"""How the proof fails."""


class BrokenPromiseError(Exception):
    """The daemon did something that it promises not to."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise BrokenPromiseError(complaint)
