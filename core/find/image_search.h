// Finds the surface in one frame: near where it was, or else anywhere.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/core/find/follower.h"

namespace lamina {

struct ImageSearch {
  // The shape in the frame before, and where their motion takes its vertices; empty if unknown.
  const Shape& last;
  Positions predicted = {};
  float last_share = 1;  // The confirmed share of the frame before.
  int turn = 0;          // See SolveRequest.
  DetectRequest detection = {};
  bool tile_in_doubt = false;  // Of the frame before, see Sighted.
};

// Fails with NotFound and the reason, or with the error of a frame that cannot be decoded.
absl::StatusOr<Sighted> FindInImage(const FrameContext& context, const ImageSize& size,
                                    const ImageSearch& search);

}  // namespace lamina
