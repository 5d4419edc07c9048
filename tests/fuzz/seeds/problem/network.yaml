name: network
system:
  type: network
  step: 0.1
  integrator: rk4
  predicts: derivatives
  states: [{name: x, angle: true}, {name: v, min: -2, max: 2}]
  controls: [{name: u, min: -1, max: 1}]
  inputs: [sin(x), v, u]
  input_offset: [0, 0, 0]
  input_scale: [1, 2, 1]
  output_offset: [0, 0]
  output_scale: [1, 1]
  constraints: [x * v < 3]
  layers:
    - {weights: [[0, 1, 0], [0, -0.2, 1]], bias: [0, 0.1], activation: relu}
    - {weights: {dtype: float32, shape: [2, 2], base64: AACAPwAAAAAAAAAAAACAPw==}}
start: [0, 0]
goal: {state: [3, 0], tolerance: 0.1}
cost: {type: expression, expression: 1 + u^2, reward: v}
