// Where a result's vertices are in its frame.
#pragma once

#include "lamina/core/geometry/camera.h"
#include "lamina/core/geometry/mesh.h"
#include "lamina/v1/frame.pb.h"

namespace lamina::cli {

// Each vertex's pixel x, y in the frame as it came, and its depth. The pixel means nothing where
// the depth is not above 0. `before` is the previous result with a mesh, or null; a rolling shutter
// needs it, and both timestamps. `given` serves if the result has no camera, as from an old server.
Points ProjectIntoFrame(const v1::FrameResult& result, const v1::FrameResult* before,
                        const Camera& given);

}  // namespace lamina::cli
