// Keeps a shape with a repeating print from slipping by a period.
#pragma once

#include "lamina/core/find/image_search.h"

namespace lamina {

// Moves `best` on by periods of its print for as long as that finds a further strip of the surface.
// Where the frame cannot tell, the other place is a rival, and the last shape or the support
// decides.
void CountTiles(const FrameContext& context, const ImageSearch& search, Sighted& best);

}  // namespace lamina
