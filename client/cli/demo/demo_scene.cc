#include "lamina/client/cli/demo/demo_scene.h"

#include <absl/strings/str_format.h>

#include "lamina/client/cli/shell/console.h"
#include "lamina/client/cli/template/template_files.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/core/synth/ball.h"

namespace lamina::cli {
namespace {

constexpr double kBallFrameRate = 7000;
// Creases and wrinkles need a finer mesh to be drawn than a user's template would have.
constexpr int kRenderedVertices = 6000;
constexpr int kTemplateVertices = 300;

// The frame in which the sheet departs most from a plane.
int MostBentFrame(const synth::Scene& scene, int frame_count) {
  int best = 0;
  double most = 0;
  for (int frame = 0; frame < frame_count; ++frame) {
    Points points = scene.Truth(frame);
    points.colwise() -= points.rowwise().mean().eval();
    const double volume = Eigen::Matrix3d(points * points.transpose()).determinant();
    if (volume > most) std::tie(best, most) = std::pair(frame, volume);
  }
  return best;
}

std::string YamlVector(const Eigen::Vector3d& vector) {
  return absl::StrFormat("[%.9g, %.9g, %.9g]", vector.x(), vector.y(), vector.z());
}

std::string DemoOptions(const DemoScene& scene) {
  if (!scene.bat) return "# A sheet needs no options.\n";
  return absl::StrFormat(
      "solve:\n"
      "  material:\n"
      "    stretchable: true\n"
      "  trajectory:\n"
      "    weight: 1  # No line is given, so it is fitted to the undeformed frames.\n"
      "  obstacles:\n"
      "    - cylinder:\n"
      "        point: %s\n"
      "        axis: %s\n"
      "        radius: %.9g\n",
      YamlVector(scene.bat->point), YamlVector(scene.bat->axis), scene.bat->radius);
}

void AppendTruthRows(const synth::Scene& scene, int frame, std::string& rows) {
  const Points truth = scene.Truth(frame);
  for (int i = 0; i < truth.cols(); ++i) {
    absl::StrAppendFormat(&rows, "%d,%d,%.4f,%.4f,%.4f\n", frame, i, truth(0, i), truth(1, i),
                          truth(2, i));
  }
}

void AppendMatchRows(const synth::Scene& scene, int frame, std::string& rows) {
  const synth::Matches matches = scene.MatchesAt(frame, {.outlier_share = 0.3});
  for (size_t i = 0; i < matches.points.size(); ++i) {
    const Eigen::Vector3d rest =
        PositionOf(matches.points[i], scene.mesh().faces, scene.mesh().vertices);
    absl::StrAppendFormat(&rows, "%d,%.4f,%.4f,%.4f,%.2f,%.2f\n", frame, rest.x(), rest.y(),
                          rest.z(), matches.pixels[i].x(), matches.pixels[i].y());
  }
}

}  // namespace

DemoScene MakeDemoScene(const DemoArguments& arguments) {
  const auto seed = static_cast<uint64_t>(arguments.seed);
  if (arguments.scene == "ball") {
    const synth::BallImpact ball = synth::MakeBallImpact(0, seed);
    const int count = std::min(ball.frame_count, arguments.frames.value_or(ball.frame_count));
    return {synth::Video(ball.scene, {.clutter = false}),
            ball.scene,
            count,
            kBallFrameRate,
            std::min(ball.deepest_frame, count - 1),
            CylinderObstacle{ball.cylinder_point, ball.cylinder_axis, ball.cylinder_radius}};
  }
  const int count = arguments.frames.value_or(90);
  const auto film = [count](const synth::Scene& rendered, const synth::Scene& surface) {
    return DemoScene{synth::Video(rendered, {.clutter = false}), surface, count,
                     synth::kFramesPerSecond, MostBentFrame(surface, count)};
  };
  if (arguments.scene == "sheet") {
    const synth::Scene sheet(
        {.deformation = synth::Deformation::kWave, .strength = 1.2, .sway = 0.7, .seed = seed});
    return film(sheet, sheet);
  }
  const auto deformation =
      arguments.scene == "cloth" ? synth::Deformation::kDrape : synth::Deformation::kCreases;
  const auto meshed = [&](int vertex_count) {
    return synth::Scene(
        {.vertex_count = vertex_count, .deformation = deformation, .sway = 0.7, .seed = seed});
  };
  return film(meshed(kRenderedVertices), meshed(kTemplateVertices));
}

std::vector<std::string> DemoScenePatterns() {
  return {kTemplateFile,  kTemplateMaterialFile, "texture.png", "camera.yaml",
          "options.yaml", "frames/######.jpg",   "matches.csv", "truth.csv"};
}

absl::StatusOr<InputArguments> WriteDemoScene(const DemoScene& scene, bool from_matches,
                                              const formats::OutputFolder& folder) {
  const synth::Scene& motion = scene.surface;
  InputArguments input;
  input.surface.mesh = folder / kTemplateFile;
  input.surface.camera.file = folder / "camera.yaml";
  input.surface.options_file = folder / "options.yaml";
  input.frame_rate = scene.frame_rate;
  if (from_matches) {
    input.matches = folder / "matches.csv";
  } else {
    input.frames = {folder / "frames"};
  }

  LAMINA_ASSIGN_OR_RETURN(const std::string png,
                          formats::EncodeImage(scene.video.texture(), ".png"));
  LAMINA_RETURN_IF_ERROR(
      WriteTemplate(folder, motion.mesh(), motion.shape().corner_uvs, {png, ".png"}, "mm"));
  LAMINA_RETURN_IF_ERROR(
      formats::WriteFile(input.surface.camera.file, formats::FormatCamera(motion.camera())));
  LAMINA_RETURN_IF_ERROR(formats::WriteFile(input.surface.options_file, DemoOptions(scene)));

  std::string truth = "frame,vertex,x,y,z\n";
  std::string matches = "frame,x,y,z,u,v\n";
  ProgressBar progress("render", scene.frame_count);
  for (int frame = 0; frame < scene.frame_count; ++frame) {
    const std::vector<uint8_t> jpeg = scene.video.Jpeg(frame);
    LAMINA_RETURN_IF_ERROR(
        formats::WriteFile(folder / "frames" / formats::FrameFileName(frame, ".jpg"),
                           {reinterpret_cast<const char*>(jpeg.data()), jpeg.size()}));
    AppendTruthRows(motion, frame, truth);
    AppendMatchRows(motion, frame, matches);
    progress.Update(frame + 1);
  }
  LAMINA_RETURN_IF_ERROR(formats::WriteFile(folder / "truth.csv", truth));
  LAMINA_RETURN_IF_ERROR(formats::WriteFile(folder / "matches.csv", matches));
  return input;
}

}  // namespace lamina::cli
