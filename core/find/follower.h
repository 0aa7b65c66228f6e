// Brings a guessed shape into register with a frame, and checks the result against the frame.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/core/find/frame_context.h"

namespace lamina {

struct Guess {
  const Positions& vertices;
  int level = 0;                // See Shape.
  const Shape* last = nullptr;  // That of the frame before.
  // Whether the guess is from elsewhere. Then the motion is unknown, and the audit is thorough.
  bool jumped = false;
  int turn = 0;  // See SolveRequest.
};

// Fails with NotFound and the reason, or with the error of a frame that cannot be decoded.
absl::StatusOr<Sighted> Follow(const FrameContext& context, const Guess& guess);

}  // namespace lamina
