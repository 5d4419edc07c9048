%YAML 1.1
---
box: &box {type: box, size: &size [1, 2.5e-1]}
more: &more {center: *size}
obstacles:
  - <<: *box
    center: [0, -0]
  - {<<: [*box, *more], type: sphere}
  - &name wall
  - *name
...
