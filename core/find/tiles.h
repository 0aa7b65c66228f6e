// Keeps a shape with a repeating print from slipping by a period.
#pragma once

#include "lamina/core/find/image_search.h"

namespace lamina {

// Moves `best` on by periods of its print for as long as that finds a further strip of the surface.
// Where the frame cannot tell, it takes the place nearer to the last shape, with the other as a
// rival.
void CountTiles(const FrameContext& context, const ImageSearch& search, Sighted& best);

}  // namespace lamina
