// Brings a guessed shape into register with a frame, and checks the result against the frame.
//
// Every patch is compared with the template, never with an earlier frame, so nothing can drift.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/core/find/frame_context.h"

namespace lamina {

struct Guess {
  const Positions& vertices;
  const Shape* last = nullptr;  // That of the frame before.
  bool jumped = false;  // Whether the guess is from elsewhere, so that the motion is unknown.
  bool audit = false;  // Whether other ways for the surface to lean compete with the guess's.
};

// Fails with NotFound and the reason, or with the error of a frame that cannot be decoded.
absl::StatusOr<Sighted> Follow(const FrameContext& context, const Guess& guess);

}  // namespace lamina
