#include "lamina/core/track/surface_template.h"

#include "lamina/core/geometry/status.h"
#include "lamina/core/prepare/template_parts.h"

namespace lamina {

absl::StatusOr<std::shared_ptr<const SurfaceTemplate>> SurfaceTemplate::Create(
    const TemplateSource& source) {
  LAMINA_ASSIGN_OR_RETURN(
      auto parts, PrepareTemplate(source.mesh, source.appearance, source.model, source.detector));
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

size_t SurfaceTemplate::MemoryBytes() const { return parts_->MemoryBytes(); }

}  // namespace lamina
