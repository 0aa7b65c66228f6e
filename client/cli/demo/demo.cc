#include <absl/strings/str_format.h>

#include "lamina/client/cli/demo/demo_scene.h"
#include "lamina/client/cli/output/overlay.h"
#include "lamina/client/cli/run/reconstruct.h"
#include "lamina/client/cli/score/score.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

constexpr const char* kDemoPicture = "demo.png";

// How the results of the ball met the bat.
struct ContactRecord {
  int frames = 0;
  int most_vertices = 0;
  double deepest = 0;

  void Add(const CylinderObstacle& bat, const v1::FrameResult& result) {
    frames += result.contact_vertices().empty() ? 0 : 1;
    most_vertices = std::max(most_vertices, result.contact_vertices_size());
    const Points vertices = UnpackPoints(result.vertices());
    for (const auto& vertex : vertices.colwise()) {
      deepest = std::max(deepest, bat.radius - bat.axis.cross(vertex - bat.point).norm());
    }
  }
};

void PrintDemoFigures(const DemoScene& scene, const RunSummary& run, const Score& score,
                      const ContactRecord& contact) {
  Print(absl::StrFormat("found    %d of %d frames\n", run.found, run.frames));
  if (scene.bat) {
    Print(absl::StrFormat(
        "error    median %.2f mm, %.2f%% of the ball's %.2f mm; worst frame %.2f mm RMS\n"
        "contact  in %d frames, at up to %d vertices; deepest penetration %.3f mm\n",
        score.median, 100 * score.median / synth::kBallDiameter, synth::kBallDiameter,
        score.worst_rmse, contact.frames, contact.most_vertices, contact.deepest));
  } else {
    Print(absl::StrFormat("error    %.2f mm RMS in 3D on an A4 sheet; worst frame %.2f mm\n",
                          score.rmse, score.worst_rmse));
  }
  Print(absl::StrFormat(
      "speed    median %.2f ms a frame on the server; %.0f frames a second from file to file\n",
      Median(run.server_ms), run.frames / run.seconds));
}

}  // namespace

absl::Status Demo(const DemoArguments& arguments, const EmbeddedService& embedded) {
  const std::string path =
      arguments.folder.empty() ? "lamina-demo/" + arguments.scene : arguments.folder;
  std::vector<std::string> patterns = DemoScenePatterns();
  patterns.emplace_back(kDemoPicture);
  LAMINA_ASSIGN_OR_RETURN(const formats::OutputFolder folder,
                          formats::OutputFolder::Claim(path, "demo", patterns));
  const DemoScene scene = MakeDemoScene(arguments);

  // From here on it is a user's run: files in, files out, and the truth only for the score.
  ReconstructArguments run;
  LAMINA_ASSIGN_OR_RETURN(run.input, WriteDemoScene(scene, arguments.from_matches, folder));
  run.connection = arguments.connection;
  run.caller_draws = true;
  run.output = {.folder = folder / "result", .glb = true, .overlay = arguments.overlay};
  LAMINA_ASSIGN_OR_RETURN(RunInput input, RunInput::Load(run.input));
  v1::FrameResult shown;
  ContactRecord contact;
  const auto observe = [&](const v1::FrameResult& result) {
    if (result.id() == static_cast<uint64_t>(scene.shown_frame)) shown = result;
    if (scene.bat) contact.Add(*scene.bat, result);
  };
  LAMINA_ASSIGN_OR_RETURN(const RunSummary summary,
                          RunReconstruction(run, input, embedded, observe));
  if (Interrupted()) return absl::OkStatus();
  LAMINA_ASSIGN_OR_RETURN(const Score score, ScoreFolder(run.output.folder, folder / "truth.csv"));
  PrintDemoFigures(scene, summary, score, contact);

  LAMINA_ASSIGN_OR_RETURN(const Overlay overlay, Overlay::Create(input));
  const cv::Mat picture = overlay.Draw({{}, {}, scene.video.Frame(scene.shown_frame)}, shown);
  LAMINA_RETURN_IF_ERROR(formats::WriteImage(folder / kDemoPicture, picture));
  Print(absl::StrFormat("meshes   %s (surface.glb plays them)\npicture  %s\n", run.output.folder,
                        (folder / kDemoPicture).string()));
  Print(absl::StrFormat("play     lamina view %s --frames %s\n", run.output.folder,
                        (folder / "frames").string()));
  return absl::OkStatus();
}

}  // namespace lamina::cli
