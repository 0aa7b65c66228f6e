// What each command is told on the command line.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace lamina::cli {

// One of a file, a focal length and a field of view.
struct CameraArguments {
  std::string file;
  std::optional<int> colmap_id;
  std::optional<double> focal_px;
  std::optional<double> fov_degrees;
  bool fisheye = false;

  bool given() const { return !file.empty() || focal_px || fov_degrees; }
};

// One option of the API, set by a flag.
struct Setting {
  std::string flag;
  std::string path;
  std::string value;  // In YAML.
};

struct SurfaceArguments {
  std::string mesh;
  std::string texture;
  std::string reference;
  std::string pose;
  CameraArguments camera;
  CameraArguments reference_camera;  // If not given, `camera` took the reference photo.
  std::string options_file;
  std::vector<Setting> settings;
};

struct InputArguments {
  SurfaceArguments surface;
  std::string matches;
  std::vector<std::string> frames;  // One source, or several images.
  std::vector<int> image_size;      // Width and height of the images that the matches were made in.
  std::optional<double> frame_rate;
  std::optional<int> max_frames;
  std::string start;  // As formats::ParseMoment takes it, or empty.
  std::string end;
  double stall_timeout_seconds = 5;
  double reconnect_timeout_seconds = 30;
  bool colour = false;                        // A video's frames are to be drawn on.
  bool self_contained = false;                // A video may name no other file.
  std::function<bool()> abandoned = nullptr;  // Once it is true, the frames end.
};

struct ConnectionArguments {
  std::string server;  // Empty runs the service in this process.
  bool tls = false;
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_server_name;
  std::string token_file;
  double connect_timeout_seconds = 5;
  double resume_timeout_seconds = 30;
  bool whole_frames = false;
};

struct OutputArguments {
  std::string folder;
  bool ply = false;
  bool glb = false;
  std::optional<double> glb_scale = std::nullopt;  // By default the mesh's own unit tells.
  bool uncertainty = false;
  bool visibility = false;
  bool strain = false;
  bool curvature = false;
  std::string overlay;       // "images", "video", or empty.
  std::string replace = {};  // The picture to put on the surface, or empty.
  bool unwarp = false;

  bool needs_pixels() const { return !overlay.empty() || !replace.empty() || unwarp; }
};

struct ReconstructArguments {
  InputArguments input;
  ConnectionArguments connection;
  OutputArguments output;
  bool lossless = false;
  bool quiet = false;
  bool caller_draws = false;  // Results then need their visibility, as for an overlay.
};

struct DemoArguments {
  std::string scene = "sheet";
  std::string folder;
  std::string overlay;
  std::optional<int> frames;
  int seed = 3;
  bool from_matches = false;
  ConnectionArguments connection;
};

struct EvaluateArguments {
  std::string result;
  std::string truth;
  std::string json;
  std::string csv;
  std::optional<double> max_rmse;
  std::optional<double> min_found;
};

struct TemplateArguments {
  std::string picture;
  std::optional<int> page;
  std::string unit;  // Empty if it is to be guessed.
  std::optional<double> width;
  std::optional<double> height;
  std::vector<double> corners;  // x, y from the top-left one, clockwise.
  std::string mask;
  CameraArguments camera;
  int vertices = 150;
  std::string folder;
};

struct InspectArguments {
  SurfaceArguments surface;
  ConnectionArguments connection;
  std::string picture = "inspect.png";
};

struct ViewArguments {
  std::string result;               // Empty for the live page.
  std::vector<std::string> frames;  // That the result was made from.
  SurfaceArguments surface;         // Without a mesh, the page makes the template.
  ConnectionArguments connection;
  std::optional<int> port;
  bool no_browser = false;
};

struct LoadtestArguments {
  InputArguments input;
  ConnectionArguments connection;
  std::string generate = "video";
  int streams = 1;
  double fps = 30;
  double seconds = 10;
  double warmup_seconds = 1;
  bool lossless = false;
  std::optional<double> sweep_p99_ms;
  double sweep_max_drops = 0.02;
  int sweep_max_streams = 256;
  std::string json;
};

}  // namespace lamina::cli
