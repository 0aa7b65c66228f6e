#include "lamina/core/track/surface_template.h"

#include "lamina/core/geometry/status.h"
#include "lamina/core/track/template_parts.h"

namespace lamina {

absl::StatusOr<std::shared_ptr<const SurfaceTemplate>> SurfaceTemplate::Create(
    const TemplateSource& source) {
  LAMINA_RETURN_IF_ERROR(ValidateModelOptions(source.model));
  LAMINA_ASSIGN_OR_RETURN(const CleanMesh clean, CleanMesh::Create(source.mesh));
  // The image is checked first, since the model may take seconds.
  std::shared_ptr<const Appearance> appearance;
  if (source.appearance) {
    LAMINA_ASSIGN_OR_RETURN(appearance, Appearance::Create(source.mesh, *source.appearance));
  }
  LAMINA_ASSIGN_OR_RETURN(SurfaceModel model, BuildSurfaceModel(clean, source.model));

  std::vector<int> controls = source.model.control_vertices;
  if (controls.empty()) {
    for (const int vertex : model.fine.controls) controls.push_back(clean.InputFromVertex(vertex));
    std::ranges::sort(controls);
  }
  auto parts = std::make_unique<TemplateParts>(TemplateParts{
      source.mesh, std::move(controls), clean, SurfaceLocator(clean.mesh()), std::move(model)});
  if (appearance) {
    LAMINA_ASSIGN_OR_RETURN(parts->detector, Detector::Create(appearance, source.detector));
    parts->patch_levels = MakePatchLevels(*appearance, clean);
    parts->appearance = std::move(appearance);
  }
  return std::shared_ptr<const SurfaceTemplate>(new SurfaceTemplate(std::move(parts)));
}

SurfaceTemplate::SurfaceTemplate(std::unique_ptr<const TemplateParts> parts)
    : parts_(std::move(parts)) {}

SurfaceTemplate::~SurfaceTemplate() = default;

void SurfaceTemplate::Train(const std::stop_token& stop) const {
  if (parts_->detector) parts_->detector->Train(stop);
}

const Mesh& SurfaceTemplate::mesh() const { return parts_->input; }

bool SurfaceTemplate::has_appearance() const { return parts_->appearance != nullptr; }

bool SurfaceTemplate::planar() const { return parts_->model.planar; }

const std::vector<int>& SurfaceTemplate::control_vertices() const { return parts_->input_controls; }

size_t SurfaceTemplate::MemoryBytes() const {
  // The input, the clean mesh and the maps between them are each about this large.
  const size_t mesh_bytes =
      mesh().vertices.size() * sizeof(double) + mesh().faces.size() * sizeof(Face);
  size_t bytes = 3 * mesh_bytes + parts_->locator.MemoryBytes() + parts_->model.MemoryBytes();
  if (has_appearance())
    bytes += parts_->appearance->MemoryBytes() + parts_->detector->MemoryBytes();
  for (const PatchLevel& level : parts_->patch_levels) {
    bytes += level.patches.capacity() * sizeof(Patch);
  }
  return bytes;
}

}  // namespace lamina
