// Finds a shape's outline in a frame.
#pragma once

#include <span>
#include <vector>

#include "lamina/core/align/patch_matcher.h"
#include "lamina/core/decode/frame_pyramid.h"
#include "lamina/core/outline/outline_points.h"

namespace lamina {

// What a stream has learnt about its template's border, which may lie inside the real surface: for
// each point, the share of recent frames in which an edge was there. Empty at first.
using BorderBeliefs = std::vector<float>;

struct OutlineMatches {
  // Their noise is 1, and each says nothing along its edge.
  std::vector<Observation> observations;
  // How many of them the shape is on already, and how many it has yet to reach.
  int reached = 0;
  int unreached = 0;
  // The stream's, with what this frame adds if the shape is final.
  BorderBeliefs beliefs;
};

class OutlineSearch {
 public:
  // The frame must be decoded around the shapes. The arguments must outlive the search. See
  // OutlineOf for `other_side`.
  OutlineSearch(const SurfaceModel& model, const Border& border, const BorderBeliefs& beliefs,
                const Camera& camera, FramePyramid& frame, bool other_side)
      : model_(model),
        border_(border),
        beliefs_(beliefs),
        camera_(camera),
        frame_(frame),
        other_side_(other_side) {}

  // `vertices` are in front of the camera, and `patches` were found near them. Close to a patch the
  // outline adds nothing to the fit; `learn` looks there all the same, for the beliefs.
  OutlineMatches Run(const Positions& vertices, const DepthMap& depths, const PatchMatches& patches,
                     bool learn) const;

 private:
  const SurfaceModel& model_;
  const Border& border_;
  const BorderBeliefs& beliefs_;
  const Camera& camera_;
  FramePyramid& frame_;
  bool other_side_;
};

}  // namespace lamina
