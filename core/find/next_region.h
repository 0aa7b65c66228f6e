// Which part of the next frames is worth sending.
#pragma once

#include <optional>

#include "lamina/core/find/frame_context.h"

namespace lamina {

// The box around the surface, with the margin that a search needs, and the reduction that still
// shows it well. Empty if so little was confirmed that detection will want whole frames. The
// context's frame must have been decoded.
std::optional<Region> NextRegion(const FrameContext& context, const Sighted& sighted);

}  // namespace lamina
