name: meshes
system:
  type: arm
  tip: blade
  urdf: >-
    <robot><link name="base"/><link name="blade"><collision><geometry>
    <mesh filename="a.stl" scale="0.5 -1 1"/></geometry></collision></link>
    <joint name="turn" type="continuous"><parent link="base"/><child link="blade"/>
    <limit velocity="1"/></joint></robot>
  meshes:
    a.stl: &wedge
      vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
      faces: [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]
  attachments: [{name: load, link: blade, shapes: [{<<: *wedge, type: mesh, scale: 0.1}]}]
  exemptions: [{link: load, obstacles: [2]}]
world:
  obstacles: [{<<: *wedge, type: mesh, center: [2, 0, 0], orientation: [0, 0, 1, 1]}]
  clouds:
    - {points: [[0, 3, 0], [0, 3, 0.1], [1, 3, 0]], radius: 0.1}
    - {points: {dtype: int8, shape: [2, 3], base64: BAQEBQUF}, radius: 0}
moveit:
  scene:
    world:
      collision_objects:
        - id: sail
          meshes:
            - vertices: [{x: 0, y: 0, z: 0}, {x: 1, y: 0, z: 0}, {x: 0, y: 0, z: 1}]
              triangles: [{vertex_indices: [0, 1, 2]}]
          mesh_poses: [{position: [0, 0, 3]}]
start: [0]
goal: {state: [1], tolerance: 0.1}
