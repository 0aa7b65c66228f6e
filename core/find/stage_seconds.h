#pragma once

namespace lamina {

// A stage that did not run has 0.
struct StageSeconds {
  double decode = 0;
  double detect = 0;
  double align = 0;
  double solve = 0;
};

}  // namespace lamina
