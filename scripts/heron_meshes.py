"""Writes the meshes of Heron, the made-up arm in api/models/heron_description.

They come in each of the formats that makers use. Every piece is the hull of a few rings.
"""

import math
from pathlib import Path

import numpy as np
import trimesh
from numpy.typing import NDArray

FOLDER = Path(__file__).resolve().parents[1] / "api/models/heron_description/meshes"
SIDES = 16

Points = NDArray[np.float64]

# With a node that moves it, as programs for modelling write them.
COLLADA = """<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
  <asset><unit name="meter" meter="1"/><up_axis>Z_UP</up_axis></asset>
  <library_geometries><geometry id="shape"><mesh>
    <source id="places">
      <float_array id="numbers" count="{number_count}">{numbers}</float_array>
      <technique_common><accessor source="#numbers" count="{vertex_count}" stride="3">
        <param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
      </accessor></technique_common>
    </source>
    <vertices id="vertices"><input semantic="POSITION" source="#places"/></vertices>
    <triangles count="{face_count}">
      <input semantic="VERTEX" source="#vertices" offset="0"/>
      <p>{indices}</p>
    </triangles>
  </mesh></geometry></library_geometries>
  <library_visual_scenes><visual_scene id="scene">
    <node id="part"><translate>0 0 0.1</translate><instance_geometry url="#shape"/></node>
  </visual_scene></library_visual_scenes>
  <scene><instance_visual_scene url="#scene"/></scene>
</COLLADA>
"""


def ring(radius: float, z: float) -> Points:
    """About the z axis. All lengths are in millimetres."""
    angles = np.linspace(0, math.tau, SIDES, endpoint=False)
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), np.full(SIDES, z)])


def hub(radius: float, z: float, *ends: float) -> Points:
    """A ring at each y of `ends`, about an axis along y."""
    return np.vstack([ring(radius, y)[:, [0, 2, 1]] + [0, 0, z] for y in ends])


def block(x: tuple[float, ...], y: tuple[float, ...], z: tuple[float, ...]) -> Points:
    return np.array([[a, b, c] for a in x for b in y for c in z], float)


def hull(*points: Points) -> trimesh.Trimesh:
    piece: trimesh.Trimesh = trimesh.convex.convex_hull(np.vstack(points).round(1))
    return piece


def bin_with_open_top() -> trimesh.Trimesh:
    """Five sheets with no thickness, which enclose nothing."""
    closed = hull(block((-130, 130), (-100, 100), (0,)), block((-160, 160), (-130, 130), (200,)))
    return trimesh.Trimesh(closed.vertices, closed.faces[closed.face_normals[:, 2] < 0.99])


def parts() -> dict[str, list[trimesh.Trimesh]]:
    cheeks = [
        hull(hub(32, 160, side * 26, side * 40), block((-26, 26), (side * 26, side * 38), (85,)))
        for side in (-1, 1)
    ]
    return {
        "base.stl": [hull(ring(125, 0), ring(125, 25)), hull(ring(100, 25), ring(80, 118))],
        "turret.stl": [hull(ring(78, 0), ring(62, 80)), hull(hub(72, 130, -70, 70))],
        "upper_arm.dae": [hull(hub(70, 0, 73, 140), hub(52, 420, 73, 125))],
        "forearm.obj": [hull(hub(55, 0, -60, 70)), hull(ring(50, 20), ring(40, 198))],
        "fork.obj": [hull(ring(40, 0), ring(44, 90)), *cheeks],
        "knuckle.stl": [hull(hub(28, 0, -23, 23)), hull(ring(20, 10), ring(22, 58))],
        "palm.stl": [hull(ring(30, 0), block((-20, 20), (-50, 50), (20, 40)))],
        "finger.stl": [hull(block((-12, 12), (30, 48), (0,)), block((-6, 6), (30, 36), (65,)))],
        "bin.stl": [bin_with_open_top()],
    }


def to_collada(mesh: trimesh.Trimesh) -> str:
    return COLLADA.format(
        numbers=" ".join(f"{number:g}" for number in ((mesh.vertices - [0, 0, 100]) / 1000).flat),
        indices=" ".join(map(str, mesh.faces.flat)),
        number_count=mesh.vertices.size,
        vertex_count=len(mesh.vertices),
        face_count=len(mesh.faces),
    )


def to_obj(mesh: trimesh.Trimesh) -> str:
    """In metres."""
    vertices = [f"v {x:g} {y:g} {z:g}\n" for x, y, z in mesh.vertices / 1000]
    return "".join(vertices + [f"f {a} {b} {c}\n" for a, b, c in mesh.faces + 1])


def main() -> None:
    for name, pieces in parts().items():
        mesh, path = trimesh.util.concatenate(pieces), FOLDER / name
        assert isinstance(mesh, trimesh.Trimesh)
        if path.suffix == ".stl":
            mesh.export(path, "stl_ascii" if name == "finger.stl" else "stl")
        else:
            path.write_text(to_obj(mesh) if path.suffix == ".obj" else to_collada(mesh))


if __name__ == "__main__":
    main()
