name: dynobench
environment:
  min: [0, 0]
  max: [6, 4]
  obstacles:
    - {type: box, center: [3, 1], size: [1, 2]}
    - {type: sphere, center: [3, 3], size: [0.4]}
robots:
  - {type: unicycle2_v0, start: [1, 1, 0, 0, 0], goal: [5, 1, 0, 0, 0]}
