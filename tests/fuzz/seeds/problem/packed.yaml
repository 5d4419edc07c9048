name: packed
system: {type: single_integrator, step: 0.1}
world:
  min: [-1, -1]
  max: [4, 4]
  grid:
    resolution: 1
    data: {dtype: int8, shape: [2, 3], base64: AGQAAP9k}
start: [0.9, 0.5]
goal: {state: [3, 3], tolerance: 0.1}
cost:
  type: reward_field
  map:
    resolution: 1
    data: {dtype: float16, shape: [1, 2], base64: ADwAQA==}
