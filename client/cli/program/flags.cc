#include "lamina/client/cli/program/flags.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <functional>

namespace lamina::cli {
namespace {

constexpr const char* kSurfaceGroup = "Surface";
constexpr const char* kFramesGroup = "Frames";
constexpr const char* kTuningGroup = "Method (flags override --options)";

// Gives the option's path and its value in YAML.
using Translation = std::function<std::pair<std::string, std::string>(const std::string& value)>;

CLI::Option* AddSetting(CLI::App& command, SurfaceArguments& arguments, const std::string& flag,
                        const std::string& type, const std::string& help,
                        const Translation& translate) {
  const auto add = [&arguments, flag, translate](const std::string& word) {
    auto [path, value] = translate(word);
    arguments.settings.push_back({flag, std::move(path), std::move(value)});
  };
  return command.add_option(flag, help)->each(add)->type_name(type)->group(kTuningGroup);
}

// The option at `path` takes the flag's value as it is.
Translation To(const std::string& path) {
  return [path](const std::string& value) { return std::pair(path, value); };
}

// "1,2,3,4" with the fields "center" and "radius" becomes "{center: [1,2,3], radius: 4}".
std::string NamedNumbers(const std::string& flag, const std::string& value,
                         const std::vector<std::string>& fields) {
  const std::vector<std::string> numbers = absl::StrSplit(value, ',');
  const size_t count = 3 * fields.size() - (fields.back() == "radius" ? 2 : 0);
  if (numbers.size() != count) {
    throw CLI::ValidationError(absl::StrCat(flag, " takes ", count,
                                            " numbers with commas between (",
                                            absl::StrJoin(fields, ", "), "), not ", value));
  }
  std::vector<std::string> entries;
  for (size_t i = 0; i < fields.size(); ++i) {
    const auto first = numbers.begin() + 3 * i;
    entries.push_back(
        fields[i] == "radius"
            ? "radius: " + *first
            : absl::StrCat(fields[i], ": [", absl::StrJoin(first, first + 3, ","), "]"));
  }
  return absl::StrCat("{", absl::StrJoin(entries, ", "), "}");
}

void AddObstacleFlag(CLI::App& command, SurfaceArguments& arguments, const std::string& shape,
                     const std::string& type, const std::string& help,
                     const std::vector<std::string>& fields) {
  AddSetting(command, arguments, "--" + shape, type, help, [=](const std::string& value) {
    return std::pair(
        "solve.obstacles",
        absl::StrCat("[", shape, ": ", NamedNumbers("--" + shape, value, fields), "]"));
  })->take_all();
}

void AddModelFlags(CLI::App& command, SurfaceArguments& arguments) {
  command.add_option("--options", arguments.options_file, "Options as YAML or JSON")
      ->type_name("FILE")
      ->group(kTuningGroup);
  const auto any_option = [](const std::string& value) {
    if (value.find('=') == std::string::npos) {
      throw CLI::ValidationError("expected NAME=VALUE, not " + value);
    }
    return std::pair<std::string, std::string>(absl::StrSplit(value, absl::MaxSplits('=', 1)));
  };
  AddSetting(command, arguments, "--set", "NAME=VALUE", "Any option, as in solve.min_inliers=12",
             any_option)
      ->take_all();
  AddSetting(command, arguments, "--control-count", "N",
             "Solve for N control vertices, not on the solver's meshes", To("model.control_count"));
  AddSetting(command, arguments, "--control-placement", "KIND", "even, random or all",
             To("model.control_placement"));
  AddSetting(command, arguments, "--control-vertices", "I,J,...",
             "These vertices, counted from 0, as control vertices", [](const std::string& value) {
               return std::pair("model.control_vertices", "[" + value + "]");
             });
}

void AddSolverFlags(CLI::App& command, SurfaceArguments& arguments) {
  const auto independent = [&arguments] {
    arguments.settings.push_back({"--independent", "tracking.independent", "true"});
  };
  command.add_flag_callback("--independent", independent, "Solve every frame on its own")
      ->group(kTuningGroup);
  AddSetting(command, arguments, "--method", "KIND", "robust, or paper for the method as published",
             To("solve.method"));
  AddSetting(command, arguments, "--detector", "KIND", "automatic, ferns, orb or sift",
             To("detector"));
  AddSetting(command, arguments, "--smoothing", "S", "Temporal smoothing, from 0 (none) to 1",
             To("tracking.smoothing"));
  AddSetting(command, arguments, "--regularization", "W",
             "Stiffness, relative to the default (w_r)", To("solve.regularization_weight"));
  AddSetting(command, arguments, "--material", "KIND", "automatic, paper or cloth",
             To("solve.material.kind"));
  AddSetting(command, arguments, "--stretch", "W",
             "Let edges stretch; 1 is the usual resistance (w_l)",
             To("solve.material.stretch_weight"));
  AddObstacleFlag(command, arguments, "plane", "X,Y,Z,NX,NY,NZ",
                  "An obstacle: a point, and the normal towards the free side",
                  {"point", "normal"});
  AddObstacleFlag(command, arguments, "sphere", "X,Y,Z,R", "An obstacle: centre and radius",
                  {"center", "radius"});
  AddObstacleFlag(command, arguments, "cylinder", "X,Y,Z,AX,AY,AZ,R",
                  "An obstacle: a point on the axis, the axis, and the radius",
                  {"point", "axis", "radius"});
  AddSetting(command, arguments, "--trajectory", "fit|X,Y,Z,DX,DY,DZ",
             "Hold the centre to a line, fitted or given", [](const std::string& value) {
               using Entry = std::pair<std::string, std::string>;
               if (value == "fit") return Entry("solve.trajectory.weight", "1");
               return Entry("solve.trajectory.line",
                            NamedNumbers("--trajectory", value, {"point", "direction"}));
             });
}

void AddCameraOptionFlags(CLI::App& command, SurfaceArguments& arguments) {
  const auto add_flag = [&](const char* flag, const char* help, const char* path,
                            const char* value) {
    const auto set = [=, &arguments] { arguments.settings.push_back({flag, path, value}); };
    command.add_flag_callback(flag, set, help)->group("Camera");
  };
  add_flag("--refine-camera", "Take the given focal length only as a guess",
           "camera.focal_deviation", "0.3");
  add_flag("--mirrored", "The frames are mirrored, as by a selfie camera", "camera.handedness",
           "mirrored_frames");
  AddSetting(command, arguments, "--readout", "[X,]S",
             "The rolling shutter's seconds down the image, or across and down; 0 for none",
             [](const std::string& value) {
               const char* across = value.find(',') == std::string::npos ? "0," : "";
               return std::pair("camera.readout_seconds", absl::StrCat("[", across, value, "]"));
             })
      ->group("Camera");
}

}  // namespace

CLI::Validator Within(double low, double high) {
  const auto check = [=](const std::string& word) {
    double value = 0;
    if (absl::SimpleAtod(word, &value) && value >= low && value <= high) return std::string();
    return absl::StrFormat("is %s, but must be a number from %.9g to %.9g", word, low, high);
  };
  return {check, ""};
}

void AddCameraFlags(CLI::App& command, const std::string& prefix, CameraArguments& arguments) {
  const std::string dashes = "--" + prefix;
  const std::string group = prefix.empty() ? "Camera" : "Camera of the reference photo, if another";
  auto* file = command.add_option(dashes + "camera", arguments.file,
                                  "Calibration: OpenCV, ROS, COLMAP, MATLAB, NumPy and others");
  auto* focal =
      command.add_option(dashes + "focal", arguments.focal_px, "Or only a focal length, in pixels");
  auto* fov = command.add_option(dashes + "fov", arguments.fov_degrees,
                                 "Or only a field of view across the image's width");
  file->type_name("FILE")->group(group);
  focal->type_name("PX")->check(Within(1, 1e7))->excludes(file)->group(group);
  fov->type_name("DEGREES")->check(Within(0.01, 179))->excludes(file, focal)->group(group);
  command.add_option(dashes + "camera-id", arguments.colmap_id, "Which, if the file has several")
      ->type_name("N")
      ->needs(file)
      ->group(group);
  command.add_flag(dashes + "fisheye", arguments.fisheye, "The calibration is cv::fisheye's")
      ->needs(file)
      ->group(group);
}

void AddSurfaceFlags(CLI::App& command, SurfaceArguments& arguments) {
  const auto add_file = [&](const char* flag, std::string& path, const char* help) {
    return command.add_option(flag, path, help)->type_name("FILE")->group(kSurfaceGroup);
  };
  add_file("--mesh", arguments.mesh, "The rest shape: OBJ, PLY, glTF, GLB, STL, or .pts with .tri");
  auto* texture =
      add_file("--texture", arguments.texture, "Its texture; by default the one the mesh names");
  auto* reference = add_file("--reference", arguments.reference, "Or a photo of the rest shape")
                        ->excludes(texture);
  add_file("--pose", arguments.pose, "[R|t] from the mesh into that photo's camera frame")
      ->needs(reference);
  AddCameraFlags(command, "", arguments.camera);
  AddCameraFlags(command, "reference-", arguments.reference_camera);
  for (const char* flag : {"--reference-camera", "--reference-focal", "--reference-fov"}) {
    command.get_option(flag)->needs(reference);
  }
  AddModelFlags(command, arguments);
}

void AddTrackingFlags(CLI::App& command, SurfaceArguments& arguments) {
  AddSurfaceFlags(command, arguments);
  AddCameraOptionFlags(command, arguments);
  AddSolverFlags(command, arguments);
}

void AddInputFlags(CLI::App& command, InputArguments& arguments) {
  auto* frames =
      command.add_option("--frames", arguments.frames,
                         "Images, their folder or pattern, a video, a webcam's number, or a URL");
  frames->type_name("SOURCE")->group(kFramesGroup);
  auto* matches = command.add_option("--matches", arguments.matches, "Or your own matches, as CSV");
  matches->type_name("FILE")->excludes(frames)->group(kFramesGroup);
  command
      .add_option("--image-size", arguments.image_size, "Of the images the matches were made in")
      ->type_name("WxH")
      ->delimiter('x')
      ->expected(2)
      ->check(Within(1, 1e6))
      ->needs(matches)
      ->group(kFramesGroup);
  command.add_option("--frame-rate", arguments.frame_rate, "Default: a video's own times, or 30")
      ->type_name("FPS")
      ->check(Within(1e-3, 1e7))
      ->group(kFramesGroup);
  command.add_option("--max-frames", arguments.max_frames, "Stop after this many")
      ->type_name("N")
      ->check(Within(1, 1e6))
      ->group(kFramesGroup);
  command.add_option("--start", arguments.start, "Begin here: seconds, H:M:S, or a frame as 120f")
      ->type_name("WHEN")
      ->group(kFramesGroup);
  command.add_option("--end", arguments.end, "Stop before this")
      ->type_name("WHEN")
      ->group(kFramesGroup);
  const auto add_timeout = [&](const char* flag, double& seconds, double least, const char* help) {
    command.add_option(flag, seconds, help)
        ->type_name("S")
        ->check(Within(least, 86400))
        ->capture_default_str()
        ->group(kFramesGroup);
  };
  add_timeout("--stall-timeout", arguments.stall_timeout_seconds, 0.01,
              "How long a webcam or URL may give no picture");
  add_timeout("--reconnect-timeout", arguments.reconnect_timeout_seconds, 0,
              "How long to try to get it back");
  AddTrackingFlags(command, arguments.surface);
  for (const char* flag : {"--frames", "--matches", "--texture", "--reference", "--camera"}) {
    command.get_option(flag)->needs("--mesh");
  }
}

void AddConnectionFlags(CLI::App& command, ConnectionArguments& arguments) {
  auto* server = command.add_option("--server", arguments.server,
                                    "A running lamina-server; by default one in this process");
  server->type_name("HOST:PORT")->group("Server");
  const auto add = [&](const char* flag, auto& value, const char* type, const char* help) {
    return command.add_option(flag, value, help)->type_name(type)->needs(server)->group("Server");
  };
  command.add_flag("--tls", arguments.tls, "Use TLS; any --tls-* flag implies it")
      ->needs(server)
      ->group("Server");
  add("--tls-ca", arguments.tls_ca, "FILE", "Who signed the server's certificate");
  add("--tls-cert", arguments.tls_cert, "FILE", "This client's certificate, for mutual TLS");
  add("--tls-key", arguments.tls_key, "FILE", "Its key");
  add("--tls-server-name", arguments.tls_server_name, "NAME",
      "The name in the server's certificate");
  add("--token-file", arguments.token_file, "FILE", "Holds a bearer token; or set LAMINA_TOKEN");
  add("--connect-timeout", arguments.connect_timeout_seconds, "S", "How long to try to connect")
      ->check(Within(0.01, 86400))
      ->capture_default_str();
  add("--resume-timeout", arguments.resume_timeout_seconds, "S", "How long to try to reconnect")
      ->check(Within(0, 86400))
      ->capture_default_str();
  command.add_flag("--whole-frames", arguments.whole_frames, "Do not crop or compress frames")
      ->needs(server)
      ->group("Server");
}

CLI::Option* AddOverlayFlag(CLI::App& command, std::string& overlay) {
  return command
      .add_option("--overlay", overlay, "Draw the mesh over each frame, beside a side view")
      ->expected(0, 1)
      ->default_str("images")
      ->check(CLI::IsMember({"images", "video"}).description(""))
      ->type_name("[images|video]");
}

}  // namespace lamina::cli
