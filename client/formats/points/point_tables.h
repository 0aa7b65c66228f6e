// The tables of points: matches, which go in, and truth, which results are scored against.
#pragma once

#include <absl/status/statusor.h>

#include <map>
#include <vector>

#include "lamina/client/formats/text/text.h"
#include "lamina/core/geometry/mesh.h"
#include "lamina/core/track/correspondence.h"

namespace lamina::formats {

// Results are named with six digits.
inline constexpr int kLastFrameNumber = 999'999;

// By frame number.
using Matches = std::map<int, std::vector<Correspondence>>;

// Columns frame,u,v and one of x,y,z or facet,b0,b1,b2 or template_u,template_v.
absl::StatusOr<Matches> ParseMatches(const Text& text, const Mesh& mesh);

struct TruePoint {
  SurfacePoint point;
  Eigen::Vector3d position;  // In the camera frame.
};
using Truth = std::map<int, std::vector<TruePoint>>;

// Columns frame,x,y,z and one of facet,b0,b1,b2 or vertex.
absl::StatusOr<Truth> ParseTruth(const Text& text, const Mesh& mesh);

// The surface point at each vertex; its facet is -1 for a vertex that no face uses.
std::vector<SurfacePoint> VertexPoints(const Mesh& mesh);

}  // namespace lamina::formats
