# From within one bin to within another, past a post. Give it together with urdf/heron.urdf.
name: heron-bins
system: {tip: tool}
world:
  obstacles:
    - {type: box, center: [0.25, 0, -0.026], size: [1.1, 1.3, 0.05]}
    - {type: mesh, file: meshes/bin.stl, scale: 0.001, center: [0.45, -0.35, 0]}
    - {type: mesh, file: meshes/bin.stl, scale: 0.001, center: [0.45, 0.35, 0]}
    - {type: cylinder, center: [0.55, 0, 0.3], radius: 0.03, height: 0.6}
start: [-0.66, 0.72, 1.52, 0, 0.9, 0]
goal: {position: [0.45, 0.35, 0.08], tolerance: 0.01, orientation: [0, 1, 0, 0], orientation_tolerance: [0.1, 0.1, 4]}
