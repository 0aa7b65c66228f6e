// Rest shapes, in millimetres.
//
// Each is centred on the origin and shows its front, with the texture upright, to a camera that
// looks along +z. Faces are wound so that their normals leave the front.
#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "lamina/core/geometry/mesh.h"

namespace lamina::synth {

enum class ShapeKind {
  kSheet,           // A4, a regular grid; 99 vertices by default.
  kIrregularSheet,  // The same with jittered vertices and random diagonals.
  kSheetWithHoles,  // Two holes; about 200 vertices.
  kDome,            // A cushion, 65 mm high; about 270 vertices.
  kHalfCylinder,    // Of radius 90 mm; about 200 vertices.
  kSail,            // Tapered, cambered and twisted; about 200 vertices.
  kSphere,          // Closed, kBallDiameter across, with seams in its texture; 258 vertices.
  kCloth,           // Wrinkled; about 1,000 vertices.
};

inline constexpr double kBallDiameter = 73.52;

struct Shape {
  Mesh mesh;
  Eigen::Matrix2Xd corner_uvs;  // Column 3f + k is for corner k of face f; v points up, as in OBJ.
  double texture_aspect = 1;    // Width over height of a texture whose texels come out square.
  bool closed = false;
};

// The mesh has about `vertex_count` vertices; 0 takes the kind's default.
Shape MakeShape(ShapeKind kind, int vertex_count = 0, uint64_t seed = 0);

}  // namespace lamina::synth
