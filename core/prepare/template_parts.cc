#include "lamina/core/prepare/template_parts.h"

#include "lamina/core/geometry/checkpoint.h"
#include "lamina/core/geometry/status.h"

namespace lamina {

size_t TemplateParts::MemoryBytes() const {
  // The input, the clean mesh and the maps between them are each about this large.
  const size_t mesh_bytes =
      input.vertices.size() * sizeof(double) + input.faces.size() * sizeof(Face);
  size_t bytes =
      3 * mesh_bytes + locator.MemoryBytes() + model.MemoryBytes() + repeats.MemoryBytes();
  if (appearance) bytes += appearance->MemoryBytes() + detector->MemoryBytes();
  for (const PatchLevel& level : patch_levels)
    bytes += (level.patches.capacity() + level.fold_patches.capacity()) * sizeof(Patch);
  return bytes;
}

absl::StatusOr<std::unique_ptr<TemplateParts>> PrepareTemplate(
    const Mesh& mesh, const std::optional<AppearanceSource>& appearance_source,
    const ModelOptions& options, DetectorKind detector) {
  LAMINA_RETURN_IF_ERROR(ValidateModelOptions(options));
  LAMINA_ASSIGN_OR_RETURN(CleanMesh clean, CleanMesh::Create(mesh));
  Checkpoint();
  // The image is checked first, since the model may take seconds.
  std::shared_ptr<const Appearance> appearance;
  if (appearance_source) {
    LAMINA_ASSIGN_OR_RETURN(appearance, Appearance::Create(mesh, *appearance_source));
  }
  LAMINA_ASSIGN_OR_RETURN(SurfaceModel model, BuildSurfaceModel(clean, options));
  Checkpoint();

  std::vector<int> controls = options.control_vertices;
  if (controls.empty()) {
    for (const int vertex : model.template_controls)
      controls.push_back(clean.InputFromVertex(vertex));
    std::ranges::sort(controls);
  }
  SurfaceLocator locator(clean.mesh());
  auto parts = std::make_unique<TemplateParts>(TemplateParts{
      mesh, std::move(controls), std::move(clean), std::move(locator), std::move(model)});
  if (appearance) {
    LAMINA_ASSIGN_OR_RETURN(parts->detector, Detector::Create(appearance, detector));
    Checkpoint();
    parts->patch_levels = MakePatchLevels(*appearance, parts->clean, parts->model);
    parts->repeats = Repeats(*appearance, parts->clean, parts->model);
    parts->border = FindBorder(mesh, parts->clean, parts->model, *appearance);
    parts->blank_spots = FindBlankSpots(parts->clean, parts->model, *appearance);
    parts->appearance = std::move(appearance);
  }
  return parts;
}

}  // namespace lamina
