// Fits shapes to one frame: to its patches, and to the outline and the shading that they lead to.
//
// Every patch is compared with the template, never with an earlier frame, so nothing can drift.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/core/align/patch_search.h"
#include "lamina/core/find/follower.h"
#include "lamina/core/solve/solver.h"

namespace lamina {

// A shape, and what the frame has for it and against it.
struct Attempt {
  Sighted sighted{.fit = {}, .observations = {}, .confirmed_share = 0};
  PatchMatches patches;

  int found() const { return sighted.fit.inliers.size(); }
  int support() const { return sighted.support(); }
  int absent() const { return patches.in_view - found(); }
};

class FrameFitter {
 public:
  // The template must have patches, and the guess must be in front of the camera. The arguments
  // must outlive the fitter.
  FrameFitter(const FrameContext& context, const Guess& guess);

  // Needed first.
  absl::Status Decode() const;

  // The result has no inliers if too few patches are near `start`. Without an audit, the start is
  // taken to be in register with the frame in the main.
  Attempt FitFrom(Positions start, int level, const Shape* previous, AuditKind audit);

  // How many patches and points of the outline are found near a shape, without fitting it.
  int Probe(Positions vertices);

  // The attempt's shape, with the bends at the rim of its patches going on `strength` times as
  // strongly as usual.
  absl::StatusOr<Fit> BendOn(const Attempt& attempt, float strength) const;

 private:
  const PatchMatches& FindPatches(int octaves, int level, Positions& vertices);
  Positions AsSeen(Positions vertices) const;
  OutlineMatches FindOutline(const Positions& vertices, const DepthMap& depths,
                             const PatchMatches& patches, bool learn) const;
  ShadingMatches FindShading(const Positions& vertices, const DepthMap& depths,
                             const PatchMatches& patches) const;
  absl::StatusOr<Fit> SolveWith(const PatchMatches& patches, SolveRequest request) const;
  void ReachOutline(const Shape* previous, AuditKind audit, Attempt& attempt) const;

  const FrameContext& context_;
  const Guess& guess_;
  Shutter shutter_;
  PatchSearch patches_;
  OutlineSearch outline_;
};

}  // namespace lamina
