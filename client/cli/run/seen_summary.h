// How far the meshes of a run rest on what the frames showed.
#pragma once

#include <string>
#include <vector>

#include "lamina/core/geometry/mesh.h"
#include "lamina/v1/frame.pb.h"

namespace lamina::cli {

// With a smaller share of it seen, much of this surface's shape is guessed.
double LeastSeenShare(const Mesh& rest);

// Says nothing of results that do not tell their share seen, as those of an old server.
class SeenSummary {
 public:
  void Add(const v1::FrameResult& result);

  // "On average 93% of the surface was seen.", with a newline.
  std::string Format() const;

  // That much was guessed, and that the depth was unknown, where it applies.
  std::vector<std::string> Warnings(const Mesh& rest) const;

 private:
  double MeanShare() const;
  int FramesBelow(double share) const;
  bool OftenBelow(double share) const;

  std::vector<double> shares_;
  int depth_unknown_frames_ = 0;
};

}  // namespace lamina::cli
