name: flyer
system:
  type: equations
  integrator: euler
  states: [{name: x}, {name: y}, {name: z}, {name: turn, angle: true}, {name: p}, {name: r}]
  controls: [{name: u, min: -1, max: 1}]
  derivatives: {x: cos(turn), y: sin(turn), z: 0.1, turn: u, p: -p, r: u - r}
  body:
    position: [x, y, z]
    heading: turn
    pitch: p
    roll: r
    shapes: [{type: box, size: [0.4, 0.2, 0.1]}, {type: sphere, center: [0.3, 0, 0], radius: 0.1}]
world:
  min: [-2, -2, -2]
  max: [2, 2, 2]
  obstacles:
    - &pipe {type: cylinder, center: [1, 0, 0], radius: 0.2, height: 1, orientation: [1, 0, 0, 1]}
    - {<<: *pipe, center: [0, 1, 0]}
    - {type: box, center: [0, 0, 1], size: [1, 1, 1], orientation: [1, 2, 3, 4]}
start: [0, 0, 0, 0, 0, 0]
goal: {state: [1, 1, 0, 0, 0, 0], tolerance: 0.5}
cost: {type: length}
