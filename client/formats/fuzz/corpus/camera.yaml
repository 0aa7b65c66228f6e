%YAML:1.0
---
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
  data: [500., 0, 320, 0, 500, 240, 0, 0, 1]
distortion_model: fisheye
D: [0.1, 0.2]
