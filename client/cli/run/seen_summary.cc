#include "lamina/client/cli/run/seen_summary.h"

#include <absl/strings/str_format.h>

#include <algorithm>
#include <numeric>

#include "lamina/core/geometry/clean_mesh.h"

namespace lamina::cli {
namespace {

constexpr double kLeastSeen = 0.7;
// A closed surface can never show more than half of itself.
constexpr double kLeastSeenIfClosed = 0.25;

// By whether its normals cancel, not by its border, so that a tube or a scan with a hole counts.
bool IsClosed(const Mesh& input) {
  const absl::StatusOr<CleanMesh> wound_alike = CleanMesh::Create(input);
  const Mesh& mesh = wound_alike.ok() ? wound_alike->mesh() : input;
  Eigen::Vector3d net_area = Eigen::Vector3d::Zero();
  for (const Face& face : mesh.faces) net_area += AreaNormal(face, mesh.vertices) / 2;
  return net_area.norm() < 0.1 * SurfaceArea(mesh);
}

}  // namespace

double LeastSeenShare(const Mesh& rest) { return IsClosed(rest) ? kLeastSeenIfClosed : kLeastSeen; }

void SeenSummary::Add(const v1::FrameResult& result) {
  if (!result.has_seen_share()) return;
  shares_.push_back(result.seen_share());
  if (result.depth_unknown()) ++depth_unknown_frames_;
}

std::string SeenSummary::Format() const {
  if (shares_.empty()) return "";
  return absl::StrFormat("On average %.0f%% of the surface was seen.\n", 100 * MeanShare());
}

std::vector<std::string> SeenSummary::Warnings(const Mesh& rest) const {
  std::vector<std::string> warnings;
  // Cleaning a scan takes a while, so it is done only if the answer matters.
  const double least = OftenBelow(kLeastSeen) ? LeastSeenShare(rest) : kLeastSeen;
  if (OftenBelow(least)) {
    warnings.push_back(absl::StrFormat(
        "much of the shape is guessed: %.0f%% of the surface was seen on average, and under "
        "%.0f%% in %d of the %d frames found; --overlay shows where",
        100 * MeanShare(), 100 * least, FramesBelow(least), shares_.size()));
  }
  if (depth_unknown_frames_ > 0) {
    warnings.push_back(absl::StrFormat(
        "the depth is unknown in %d of the %d frames found: a surface that stretches could as well "
        "be nearer and smaller; if it moves along a line, --trajectory fixes its depth",
        depth_unknown_frames_, shares_.size()));
  }
  return warnings;
}

double SeenSummary::MeanShare() const {
  return std::reduce(shares_.begin(), shares_.end()) / shares_.size();
}

int SeenSummary::FramesBelow(double share) const {
  return std::ranges::count_if(shares_, [&](double seen) { return seen < share; });
}

// On average, or in over a tenth of the frames.
bool SeenSummary::OftenBelow(double share) const {
  const int below = FramesBelow(share);
  return below > 0 && (MeanShare() < share || 10 * below > std::ssize(shares_));
}

}  // namespace lamina::cli
