"""The contacts that a plan may not make."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import mujoco
import numpy as np

from ..errors import Fault, InvalidInput
from .variables import unknown_name

_REMEMBERED_LISTS = 4096


class ForbiddenContacts:
    """Each entry is a pair of names of geoms or bodies, or one name that may touch nothing."""

    def __init__(self, model: mujoco.MjModel, entries: Iterable[str | Sequence[str]]) -> None:
        self._pairs: frozenset[tuple[int, int]] = frozenset()
        for index, entry in enumerate([entries] if isinstance(entries, str) else entries):
            field = f"forbidden_contacts/{index}"
            names = [entry] if isinstance(entry, str) else list(entry)
            if len(names) not in (1, 2):
                raise InvalidInput([Fault(field, "must be a name, or a pair of names")])
            firsts = _geoms_named(model, names[0], field)
            seconds = _geoms_named(model, names[1], field) if names[1:] else range(model.ngeom)
            pairs = {(a, b) for a in firsts for b in seconds if _can_collide(model, a, b)}
            if not pairs:
                detail = "the model never tests for this contact; see its contype and conaffinity"
                raise InvalidInput([Fault(field, detail)])
            self._pairs |= pairs | {(b, a) for a, b in pairs}

    def __bool__(self) -> bool:
        return bool(self._pairs)

    def are_in(self, data: mujoco.MjData) -> bool:
        """Among the contacts that MuJoCo last found."""
        return _are_in_list(self._pairs, data.contact.geom.tobytes())


@lru_cache(_REMEMBERED_LISTS)  # The same few lists of contacts come again and again.
def _are_in_list(pairs: frozenset[tuple[int, int]], geoms: bytes) -> bool:
    found = np.frombuffer(geoms, np.int32).reshape(-1, 2).tolist()
    return not pairs.isdisjoint(map(tuple, found))


def _geoms_named(model: mujoco.MjModel, name: str, field: str) -> list[int]:
    """Those of that name, and those of the body of that name."""
    owners = [
        (model.geom(geom).name, model.body(body).name)
        for geom, body in enumerate(model.geom_bodyid)
    ]
    geoms = [geom for geom, names in enumerate(owners) if name and name in names]
    if not geoms:
        known = sorted({each for names in owners for each in names if each})
        raise unknown_name(field, "geom, or body with geoms,", str(name), known)
    return geoms


def _can_collide(model: mujoco.MjModel, a: int, b: int) -> bool:
    """By the filters of MuJoCo's collision detection."""
    flags, bits = model.opt.disableflags, mujoco.mjtDisableBit
    if flags & (int(bits.mjDSBL_CONTACT) | int(bits.mjDSBL_CONSTRAINT)):
        return False
    if any({a, b} == set(pair) for pair in zip(model.pair_geom1, model.pair_geom2, strict=True)):
        return True
    low, high = sorted(model.geom_bodyid[[a, b]].tolist())
    first, second = model.body_weldid[[low, high]]
    parents = model.body_weldid[model.body_parentid[[first, second]]]
    are_joined = first and second and (parents[0] == second or parents[1] == first)
    types, affinities = model.geom_contype, model.geom_conaffinity
    return bool(
        (types[a] & affinities[b] or types[b] & affinities[a])
        and first != second
        and (not are_joined or flags & int(bits.mjDSBL_FILTERPARENT))
        and (low << 16) + high not in model.exclude_signature
    )
