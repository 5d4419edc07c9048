"""Files of triangles. trimesh reads them, but for COLLADA, which pycollada does."""

import io
import warnings
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..aliases import Array, Json
from ..arrays import pack, pack_coordinates
from ..errors import InvalidInput, require_extra

SUFFIXES = (".stl", ".obj", ".dae", ".ply")

# These are often broken, and have no bearing on the shape.
_COLLADA_DECORATION = {
    *("library_images", "library_effects", "library_materials"),
    *("library_animations", "library_lights", "library_cameras"),
    *("instance_light", "instance_camera", "bind_material", "extra"),
}


def read_mesh(path: Path) -> Json:
    """The `vertices` and `faces` of all that the file holds, packed."""
    if path.suffix.lower() not in SUFFIXES:
        raise InvalidInput(f"a mesh's file must end in {', '.join(SUFFIXES)}")
    is_collada = path.suffix.lower() == ".dae"
    require_extra("mesh", "collada" if is_collada else "trimesh")
    content = path.read_bytes()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PendingDeprecationWarning)  # of pycollada's own
            parts = _collada_parts(content) if is_collada else _trimesh_parts(content, path.suffix)
        corners = np.concatenate([np.empty((0, 3)), *(part.reshape(-1, 3) for part in parts)])
    except Exception as error:  # The libraries fail in many ways.
        reason = str(error).partition("\n")[0] or type(error).__name__
        raise InvalidInput(f"it is not a sound {path.suffix} file: {reason}") from None
    if not len(corners):
        is_pointer = content.startswith(b"version https://git-lfs")
        hint = "; it only points to the real file, which `git lfs pull` fetches" * is_pointer
        raise InvalidInput(f"it holds no triangles, or is cut short{hint}")
    if not np.isfinite(corners).all():
        raise InvalidInput("a vertex is not finite")
    vertices, indices = np.unique(corners, axis=0, return_inverse=True)
    faces = indices.reshape(-1, 3).astype(np.min_scalar_type(len(vertices)))
    return {"vertices": pack_coordinates(vertices), "faces": pack(faces)}


def open_with_trimesh(content: bytes, suffix: str) -> Any:
    """A scene. It opens no other file, such as one of materials."""
    import trimesh

    kind = suffix[1:].lower()
    if kind == "obj" or (kind == "stl" and not _is_binary_stl(content)):
        content = content.decode("utf-8-sig", "replace").encode()  # Names are in any encoding.
    return trimesh.load_scene(io.BytesIO(content), kind, process=False, skip_materials=True)


def _is_binary_stl(content: bytes) -> bool:
    """Only its length tells, since many begin with "solid" as text does."""
    return len(content) == 84 + 50 * int.from_bytes(content[80:84], "little")


def _trimesh_parts(content: bytes, suffix: str) -> list[Array]:
    is_text_stl = suffix.lower() == ".stl" and not _is_binary_stl(content)
    if is_text_stl and b"vertex" in content.lower().rpartition(b"endsolid")[2].partition(b"\n")[2]:
        raise ValueError("it is cut short")  # trimesh would keep the solids that are whole.
    scene = open_with_trimesh(content, suffix)
    return [part.triangles for part in scene.geometry.values() if hasattr(part, "faces")]


def _collada_parts(content: bytes) -> list[Array]:
    """As RViz shows it: its nodes' transforms and its unit apply, and its up axis does not.

    trimesh would pass over a broken piece of geometry in silence.
    """
    import collada

    root = ElementTree.fromstring(content)
    for parent in list(root.iter()):
        parent[:] = [each for each in parent if each.tag.split("}")[-1] not in _COLLADA_DECORATION]
    if root.find(".//{*}instance_controller") is not None:
        raise ValueError("it has a skin or a morph; export a plain mesh")
    document = collada.Collada(io.BytesIO(ElementTree.tostring(root)))
    unit = root.find("{*}asset/{*}unit[@meter]")
    metres = 1 if unit is None else float(unit.attrib["meter"].replace(",", "."))

    parts = []
    for geometry in document.scene.objects("geometry") if document.scene else ():
        for primitive in geometry.primitives():
            if len(primitive) and not isinstance(primitive, collada.lineset.BoundLineSet):
                own = primitive.triangleset() if hasattr(primitive, "triangleset") else primitive
                parts.append(metres * own.vertex[own.vertex_index].astype(float))
    return parts
