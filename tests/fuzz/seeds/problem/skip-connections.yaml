name: skip-connections
system:
  type: network
  step: 0.1
  predicts: next_state
  control_reserve: 0.1
  states: [{name: x, min: -5, max: 5}, {name: v, min: -2, max: 2}]
  controls: [{name: u, min: -1, max: 1}]
  layers:
    - {weights: [[0, 1, 0], [0, 0, 1]], activation: gelu}
    - {weights: [[0.3, 0], [0.1, 0.2]], activation: leaky_relu, slope: 0.2}
    - {add: [0, 1], activation: gelu_tanh}
    - {from: [inputs, 2], weights: [[1, 0.1, 0, 0, 0], [0, 1, 0.1, -0.01, 0]]}
start: [0, 0]
goal: {any: [{state: [3, 0], tolerance: 0.1}, {min: [-3, null], max: [-2, null]}]}
