#include "lamina/core/model/model_options.h"

#include "lamina/core/geometry/status.h"

namespace lamina {

absl::Status ValidateModelOptions(const ModelOptions& options) {
  LAMINA_RETURN_IF_ERROR(CheckRange("model.sigma", options.sigma, 0.05, 20));
  if (options.control_count != 0) {
    LAMINA_RETURN_IF_ERROR(
        CheckRange("model.control_count", options.control_count, 3, kMaxControlVertices));
  }
  if (options.control_placement == ControlPlacement::kGiven) {
    return CheckRange("the number of model.control_vertices", options.control_vertices.size(), 3,
                      kMaxControlVertices);
  }
  if (!options.control_vertices.empty()) {
    return InvalidArgument("model.control_vertices is set, but model.control_placement is not ",
                           "'given'");
  }
  return absl::OkStatus();
}

}  // namespace lamina
