name: arm-goals
system:
  type: arm
  model: iiwa7
  attachments: [{name: part, link: iiwa_link_ee, shapes: [{type: box, center: [0, 0, 0.07], size: [0.06, 0.06, 0.1]}]}]
  orientation_constraints: [{link: part, tool: {position: [0, 0, 0.1]}, orientation: [0, 0, 0, 1], tolerance: [1, 1, 4]}]
world: {obstacles: [{type: box, center: [0, 0, 1.396], size: [0.2, 0.2, 0.02]}]}
start: [0, 0, 0, 0, 0, 0, 0]
goal:
  any:
    - {orientation: [0, 0, 1, 0], orientation_tolerance: 0.1}
    - all:
        - {link: iiwa_link_4, position: [0.1, 0, 0.7], tolerance: 0.1}
        - {position: [0.3, 0, 1], tolerance: 0.01, box: {size: [0.2, 0.2, 0]}}
