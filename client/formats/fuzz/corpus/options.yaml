solve:
  method: paper
  seed: 1
  obstacles:
    - sphere: {center: [1, 2, 3], radius: 4}
  trajectory: {line: {point: [0, 0, 1], direction: [1, 0, 0]}}
tracking: {independent: on, smoothing: 0.5}
model: {control_vertices: [0, 1, 2, 3]}
detector: orb
