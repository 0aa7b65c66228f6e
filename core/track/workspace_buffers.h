// What is behind a Workspace.
#pragma once

#include <memory>

#include "lamina/core/decode/frame_pyramid.h"
#include "lamina/core/detect/scale_space.h"
#include "lamina/core/solve/solve_workspace.h"
#include "lamina/core/track/workspace.h"

namespace lamina {

struct Workspace::Buffers {
  FramePyramid frame;
  ScaleSpace scale_space;
  SolveWorkspace solve;
};

// For a caller who brings none: one from the process's pool, to which it then returns. The pool
// holds as many as were ever in use at once. Thread-safe.
std::shared_ptr<Workspace> BorrowWorkspace();

}  // namespace lamina
