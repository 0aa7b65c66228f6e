#include <cstdlib>
#include <opencv2/core/utils/logger.hpp>

#include "lamina/client/cli/commands.h"
#include "lamina/client/cli/program/flags.h"
#include "lamina/client/cli/shell/console.h"

namespace lamina::cli {
namespace {

// CLI11 would list what each flag needs and excludes, which buries the descriptions.
class HelpFormatter : public CLI::Formatter {
 public:
  HelpFormatter() { column_width(32); }

  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_type_size() == 0 || option->get_positional() ? ""
                                                                    : " " + option->get_type_name();
  }

  std::string make_option_desc(const CLI::Option* option) const override {
    const std::string value = option->get_default_str();
    if (option->get_required()) return option->get_description() + " (required)";
    const bool shown = !value.empty() && option->get_expected_min() > 0;
    return option->get_description() + (shown ? " (default " + value + ")" : "");
  }
};

CLI::App* AddReconstruct(CLI::App& app, ReconstructArguments& arguments) {
  CLI::App& command = *app.add_subcommand("reconstruct", "Recover a mesh for each frame");
  OutputArguments& output = arguments.output;
  command.add_option("--out", output.folder, "Gets NNNNNN.obj and frames.csv")
      ->type_name("DIR")
      ->required();
  auto* ply = command.add_flag("--ply", output.ply, "Also write NNNNNN.ply");
  command.add_flag("--strain", output.strain, "Add each vertex's strain to the PLY files")
      ->needs(ply);
  command.add_flag("--curvature", output.curvature, "Add its mean curvature to them")->needs(ply);
  auto* glb = command.add_flag("--glb", output.glb, "Also write the animated surface.glb");
  command
      .add_option("--glb-scale", output.glb_scale,
                  "Metres a unit, if the mesh does not say: 0.001 for mm")
      ->type_name("S")
      ->check(Within(1e-9, 1e9))
      ->needs(glb);
  AddOverlayFlag(command, output.overlay);
  command
      .add_option("--replace", output.replace,
                  "Also write replaced.mp4: the video with this picture on the surface")
      ->type_name("PICTURE")
      ->check([](const std::string& name) { return name.empty() ? "the name is empty" : ""; });
  command.add_flag("--unwarp", output.unwarp,
                   "Also write unwarped/NNNNNN.png: the surface flattened into its texture");
  command.add_flag("--uncertainty", output.uncertainty, "Also write each vertex's expected error");
  command.add_flag("--visibility", output.visibility,
                   "Also write whether each vertex was seen, hidden or guessed");
  command.add_flag("--lossless", arguments.lossless, "Drop no frame of a webcam or stream");
  command.add_flag("-q,--quiet", arguments.quiet, "No progress bar and no summary");
  AddInputFlags(command, arguments.input);
  command.get_option("--mesh")->required();
  AddConnectionFlags(command, arguments.connection);
  command.footer(
      "Example:\n  lamina reconstruct --mesh template.obj --fov 65 --frames clip.mp4 --out result");
  return &command;
}

CLI::App* AddDemo(CLI::App& app, DemoArguments& arguments) {
  CLI::App& command = *app.add_subcommand("demo", "Generate a scene, reconstruct it and score it");
  command
      .add_option("scene", arguments.scene,
                  "sheet bends, folds is creased paper, cloth hangs in the wind, ball hits a bat")
      ->check(CLI::IsMember({"sheet", "folds", "cloth", "ball"}))
      ->capture_default_str();
  command
      .add_option("--out", arguments.folder, "Gets the scene and the result (lamina-demo/SCENE)")
      ->type_name("DIR");
  command.add_option("--frames", arguments.frames, "How many frames to render")
      ->type_name("N")
      ->check(Within(1, 10000));
  command.add_option("--seed", arguments.seed, "Another motion and texture")
      ->type_name("N")
      ->check(Within(0, 1e9));
  command.add_flag("--from-matches", arguments.from_matches, "Send matches instead of images");
  AddOverlayFlag(command, arguments.overlay);
  AddConnectionFlags(command, arguments.connection);
  return &command;
}

CLI::App* AddTemplate(CLI::App& app, TemplateArguments& arguments) {
  CLI::App& command = *app.add_subcommand("template", "Make a flat template from a picture");
  command
      .add_option("picture", arguments.picture,
                  "What is printed on the surface, as an image or PDF, or its photo")
      ->required();
  command.add_option("--out", arguments.folder, "Gets template.obj and its texture")
      ->type_name("DIR")
      ->required();
  command
      .add_option("--width", arguments.width,
                  "Real width of the picture, or between the corners; a PDF has its own")
      ->type_name("LENGTH")
      ->check(Within(1e-9, 1e9));
  command
      .add_option("--unit", arguments.unit,
                  "mm, cm, m or in; by default mm, or m for a width under 5")
      ->type_name("UNIT")
      ->check(CLI::IsMember({"mm", "cm", "m", "in"}).description(""));
  command.add_option("--page", arguments.page, "Which page of a PDF; by default the first")
      ->type_name("N")
      ->check(Within(1, 1e6));
  command.add_option("--height", arguments.height, "Real height, in the same unit")
      ->type_name("LENGTH")
      ->check(Within(1e-9, 1e9));
  auto* corners = command.add_option("--corners", arguments.corners,
                                     "Four pixels of a photo, clockwise from the top-left corner");
  corners->type_name("X,Y,...")->delimiter(',')->expected(8)->check(Within(-1e6, 1e6));
  command
      .add_option("--mask", arguments.mask, "White on the surface; by default the picture's alpha")
      ->type_name("FILE");
  command.add_option("--vertices", arguments.vertices, "About how many the results will have")
      ->type_name("N")
      ->check(Within(9, 20000))
      ->capture_default_str();
  AddCameraFlags(command, "", arguments.camera);
  for (const char* flag : {"--camera", "--focal", "--fov"})
    command.get_option(flag)->needs(corners);
  command.footer("Example:\n  lamina template poster.png --width 297 --out poster");
  return &command;
}

CLI::App* AddView(CLI::App& app, ViewArguments& arguments) {
  CLI::App& command = *app.add_subcommand("view", "Track live in a browser, or play a result");
  auto* result = command.add_option("result", arguments.result,
                                    "An output folder of reconstruct; without it, the live page");
  command.add_option("--frames", arguments.frames, "The frames that the result was made from")
      ->type_name("SOURCE")
      ->needs(result);
  command
      .add_option("--port", arguments.port, "On 127.0.0.1; by default 8750, or any if that is busy")
      ->type_name("N")
      ->check(Within(0, 65535));
  command.add_flag("--no-browser", arguments.no_browser, "Only print the page's address");
  AddTrackingFlags(command, arguments.surface);
  for (const char* flag : {"--texture", "--reference"}) command.get_option(flag)->needs("--mesh");
  AddConnectionFlags(command, arguments.connection);
  command.get_option("--server")->excludes(result);
  command.footer("Examples:\n  lamina view\n  lamina view result --frames clip.mp4");
  return &command;
}

CLI::App* AddInspect(CLI::App& app, InspectArguments& arguments) {
  CLI::App& command = *app.add_subcommand("inspect", "Draw a template and judge its texture");
  command.add_option("--out", arguments.picture, "The picture to write")
      ->type_name("FILE")
      ->capture_default_str();
  AddSurfaceFlags(command, arguments.surface);
  command.get_option("--mesh")->required();
  AddConnectionFlags(command, arguments.connection);
  return &command;
}

CLI::App* AddEvaluate(CLI::App& app, EvaluateArguments& arguments) {
  CLI::App& command = *app.add_subcommand("evaluate", "Score meshes against your own truth");
  command.add_option("result", arguments.result, "An output folder of reconstruct")->required();
  command.add_option("--truth", arguments.truth, "True points as CSV, or a folder of true meshes")
      ->type_name("PATH")
      ->required();
  command.add_option("--json", arguments.json, "Write the summary as JSON; - is standard output")
      ->type_name("FILE");
  command.add_option("--csv", arguments.csv, "Write a row a frame; - is standard output")
      ->type_name("FILE");
  command.add_option("--max-rmse", arguments.max_rmse, "Fail above this error")
      ->type_name("LENGTH")
      ->check(Within(0, 1e9));
  command.add_option("--min-found", arguments.min_found, "Fail below this share of frames")
      ->type_name("SHARE")
      ->check(Within(0, 1));
  return &command;
}

CLI::App* AddLoadtest(CLI::App& app, LoadtestArguments& arguments) {
  CLI::App& command = *app.add_subcommand("loadtest", "Measure a server's latency under load");
  const auto add = [&](const char* flag, auto& value, const char* type, double low, double high,
                       const char* help) {
    return command.add_option(flag, value, help)
        ->type_name(type)
        ->check(Within(low, high))
        ->capture_default_str();
  };
  add("--streams", arguments.streams, "N", 1, 10000, "Cameras at once");
  add("--fps", arguments.fps, "R", 0, 100000, "Of each stream; 0 sends when answered");
  add("--seconds", arguments.seconds, "S", 0.01, 604800, "How long to measure");
  add("--warmup", arguments.warmup_seconds, "S", 0, 3600, "How long to run before that");
  command.add_flag("--lossless", arguments.lossless, "Forbid the server to drop frames");
  auto* sweep = add("--sweep-p99", arguments.sweep_p99_ms, "MS", 0.001, 1e6,
                    "Find how many streams hold this p99 latency");
  add("--sweep-max-drops", arguments.sweep_max_drops, "SHARE", 0, 1, "The drops that it allows")
      ->needs(sweep);
  add("--sweep-max-streams", arguments.sweep_max_streams, "N", 1, 10000, "Where it stops")
      ->needs(sweep);
  command.add_option("--json", arguments.json, "Write the report as JSON; - is standard output")
      ->type_name("FILE");
  AddInputFlags(command, arguments.input);
  command.add_option("--generate", arguments.generate, "Without --mesh: video or matches")
      ->check(CLI::IsMember({"video", "matches"}).description(""))
      ->type_name("KIND")
      ->capture_default_str()
      ->excludes("--mesh");
  AddConnectionFlags(command, arguments.connection);
  return &command;
}

// Each error is told once, in this program's words.
void SilenceOpenCv() {
  if (std::getenv("OPENCV_LOG_LEVEL") != nullptr) return;
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
}

absl::Status ParseAndRun(int argc, const char* const* argv, const EmbeddedService& embedded) {
  CLI::App app("Recovers the 3D shape of a deforming surface from one camera.", "lamina");
  app.formatter(std::make_shared<HelpFormatter>());
  app.set_version_flag("--version", "lamina " LAMINA_VERSION);
  app.require_subcommand(0, 1);

  ReconstructArguments reconstruct;
  DemoArguments demo;
  ViewArguments view;
  TemplateArguments make_template;
  InspectArguments inspect;
  EvaluateArguments evaluate;
  LoadtestArguments load;
  const std::vector<std::pair<CLI::App*, std::function<absl::Status()>>> commands = {
      {AddDemo(app, demo), [&] { return Demo(demo, embedded); }},
      {AddView(app, view), [&] { return View(view, embedded); }},
      {AddTemplate(app, make_template), [&] { return MakeTemplate(make_template); }},
      {AddInspect(app, inspect), [&] { return Inspect(inspect, embedded); }},
      {AddReconstruct(app, reconstruct), [&] { return Reconstruct(reconstruct, embedded); }},
      {AddEvaluate(app, evaluate), [&] { return Evaluate(evaluate); }},
      {AddLoadtest(app, load), [&] { return Loadtest(load, embedded); }}};
  app.footer("Start with `lamina demo`. `lamina SUBCOMMAND --help` lists a command's flags.");

  std::string mistake;
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help_or_version) {
    app.exit(help_or_version);
    return absl::OkStatus();
  } catch (const CLI::ParseError& error) {
    mistake = error.what();
  }
  for (const auto& [command, run] : commands) {
    if (!command->parsed()) continue;
    if (mistake.empty()) return run();
    return AsUsageError(
        absl::InvalidArgumentError(mistake + "; see `lamina " + command->get_name() + " --help`"));
  }
  return AsUsageError(absl::InvalidArgumentError(
      (mistake.empty() ? "a subcommand is needed" : mistake) + "; see `lamina --help`"));
}

}  // namespace

int Run(int argc, const char* const* argv, const EmbeddedService& embedded) {
  EndAtInterrupts();
  SilenceOpenCv();
  try {
    return ExitCode(ParseAndRun(argc, argv, embedded));
  } catch (const std::exception& error) {
    return ExitCode(absl::InternalError(error.what()));
  }
}

}  // namespace lamina::cli
