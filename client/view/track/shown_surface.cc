#include "lamina/client/view/track/shown_surface.h"

#include "lamina/client/cli/run/seen_summary.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/cli/template/make_template.h"
#include "lamina/client/cli/template/template_files.h"

namespace lamina::view {

ShownSurface::ShownSurface(cli::Surface loaded, bool has_rest)
    : surface(std::move(loaded)),
      has_rest(has_rest),
      measures(surface.mesh),
      least_seen_share(cli::LeastSeenShare(surface.mesh)) {}

absl::StatusOr<std::shared_ptr<ShownSurface>> LoadShownSurface(
    const cli::SurfaceArguments& arguments) {
  LAMINA_ASSIGN_OR_RETURN(cli::Surface surface, cli::LoadSurface(arguments, std::nullopt));
  v1::CreateSessionRequest trial;
  LAMINA_RETURN_IF_ERROR(cli::AddSurface(surface, true, trial));
  auto shown = std::make_shared<ShownSurface>(std::move(surface), true);
  shown->arguments = arguments;
  return shown;
}

absl::StatusOr<SurfaceHandle> MakeShownSurface(Upload picture, cli::TemplateArguments sizes,
                                               cli::SurfaceArguments tracking,
                                               formats::Notices& notices) {
  // Enough to show a crease.
  constexpr int kVertices = 400;
  sizes.picture = picture.path;
  sizes.folder = picture.folder->path() / "template";
  sizes.unit = "mm";
  sizes.vertices = kVertices;
  if (!sizes.corners.empty()) sizes.camera = tracking.camera;
  cli::Transcript transcript;
  LAMINA_RETURN_IF_ERROR(picture.Reword(cli::WriteFlatTemplate(sizes).status()));
  notices = picture.Reword(transcript.Take());

  tracking.mesh = formats::Path(sizes.folder) / cli::kTemplateFile;
  tracking.texture = tracking.reference = tracking.pose = "";
  LAMINA_ASSIGN_OR_RETURN(std::shared_ptr<ShownSurface> shown, LoadShownSurface(tracking));
  shown->picture = std::move(picture);
  shown->folder = sizes.folder;
  return shown;
}

}  // namespace lamina::view
