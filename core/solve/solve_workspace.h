// The solver's large buffers. They carry nothing from one solve to the next, and serve one at a
// time.
#pragma once

#include <vector>

#include "lamina/core/solve/match_table.h"
#include "lamina/core/solve/objective.h"
#include "lamina/core/solve/smooth_field.h"

namespace lamina {

struct SolveWorkspace {
  Objective objective;
  MatchTable matches;
  std::vector<SmoothField::Row> match_rows;
};

}  // namespace lamina
