name: maps
system: {type: unicycle1_v0, control: {min: [-1, -1], max: [1, 1]}}
world:
  grid:
    resolution: 1
    origin: [0, 0, 0.1]
    image: [[255, 255, 0], [255, 128, 255]]
    negate: 0
    occupied_thresh: 0.6
    free_thresh: 0.2
    unknown: free
start: [1.5, 1.5, 0]
goal: {min: [2, 0, 3], max: [3, null, -3]}
cost:
  type: reward_field
  quadrature: endpoints
  map: {resolution: 2, rewards: [[0.5, null], [true, 0]]}
world_patch:
  obstacles: [{type: sphere, center: [0.2, 0.2], radius: 0.1}]
  cells: [{row: 1, column: 1, data: [[0, -1]]}]
  cost_cells: [{row: 0, column: 1, data: [[50], [-1]]}, {row: 1, column: 0, rewards: [[0.25]]}]
