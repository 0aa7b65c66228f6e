#include "lamina/client/view/api.h"

#include <nlohmann/json.hpp>

#include "lamina/client/cli/input/frames_input.h"
#include "lamina/client/cli/shell/connection.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/view/page_json.h"
#include "lamina/client/view/playback.h"
#include "lamina/client/view/track/live_track.h"
#include "lamina/client/view/web/shelf.h"
#include "lamina/client/view/web/zip_file.h"
#include "lamina/core/synth/texture.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::view {
namespace {

constexpr size_t kMostPictureBytes = size_t{256} << 20;
constexpr size_t kMostVideoBytes = size_t{16} << 30;
constexpr size_t kKeptOfEachKind = 8;

using ReplyOr = absl::StatusOr<Reply>;

struct UploadedVideo {
  std::shared_ptr<const Upload> file;
  std::unique_ptr<Footage> footage;
};

ReplyOr ImageReply(const cv::Mat& pixels, const std::string& extension) {
  LAMINA_ASSIGN_OR_RETURN(std::string bytes, formats::EncodeImage(pixels, extension));
  return Reply{extension, std::move(bytes)};
}

absl::StatusOr<cli::TemplateArguments> SizesOf(const Call& call) {
  cli::TemplateArguments sizes;
  LAMINA_ASSIGN_OR_RETURN(sizes.width, call.Number("width", 1e-3, 1e6));
  if (!call.query.contains("height")) return sizes;
  LAMINA_ASSIGN_OR_RETURN(sizes.height, call.Number("height", 1e-3, 1e6));
  for (const char* name : {"x0", "y0", "x1", "y1", "x2", "y2", "x3", "y3"}) {
    LAMINA_ASSIGN_OR_RETURN(sizes.corners.emplace_back(), call.Number(name, -1e6, 1e6));
  }
  return sizes;
}

// Thread-safe after Load.
class Api {
 public:
  Api(cli::ViewArguments arguments, const cli::EmbeddedService& embedded, formats::Path scratch)
      : arguments_(std::move(arguments)), embedded_(embedded), scratch_(std::move(scratch)) {}

  absl::Status Load() {
    if (!arguments_.result.empty()) {
      LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<Playback> run, Playback::OfResult(arguments_));
      Offer(run->surface(), arguments_.result);
      start_["run"] = runs_.Add(run);
      return absl::OkStatus();
    }
    LAMINA_RETURN_IF_ERROR(cli::LoadOptions(arguments_.surface).status());
    if (!arguments_.surface.camera.file.empty()) {
      LAMINA_ASSIGN_OR_RETURN(const Camera camera,
                              cli::LoadCamera(arguments_.surface.camera, std::nullopt));
      if (camera.width > 0) start_["calibratedSize"] = {camera.width, camera.height};
    }
    if (!arguments_.surface.mesh.empty()) {
      LAMINA_ASSIGN_OR_RETURN(const SurfaceHandle surface, LoadShownSurface(arguments_.surface));
      Offer(surface, arguments_.surface.mesh);
    }
    LAMINA_ASSIGN_OR_RETURN(client_, cli::Connect(arguments_.connection, embedded_));
    return absl::OkStatus();
  }

  ReplyOr Start(const Call& /*call*/) {
    nlohmann::json start = start_;
    start["server"] = arguments_.connection.server;
    if (given_) start["surface"] = SurfaceJson(surfaces_.Add(given_), *given_);
    return JsonReply(start);
  }

  ReplyOr AddSurface(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(cli::TemplateArguments sizes, SizesOf(call));
    LAMINA_ASSIGN_OR_RETURN(Upload picture, Receive(call, "picture", kMostPictureBytes));
    formats::Notices notices;
    LAMINA_ASSIGN_OR_RETURN(
        const SurfaceHandle surface,
        MakeShownSurface(std::move(picture), std::move(sizes), arguments_.surface, notices));
    return JsonReply(
        {{"surface", SurfaceJson(surfaces_.Add(surface), *surface)}, {"notices", notices}});
  }

  ReplyOr SurfaceTexture(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(const SurfaceHandle shown, surfaces_.Find(call.captures[0]));
    const std::optional<v1::Image>& image = shown->surface.image;
    if (!image) return InvalidArgument("the surface has no texture");
    LAMINA_ASSIGN_OR_RETURN(formats::EncodedImage texture, formats::AsJpegOrPng(*image));
    return Reply{texture.extension, std::move(texture.bytes)};
  }

  ReplyOr SaveSurface(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(const SurfaceHandle shown, surfaces_.Find(call.captures[0]));
    if (shown->folder.empty()) return InvalidArgument("this template is in files already");
    return Zip({shown->folder});
  }

  ReplyOr AddOutfit(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(const SurfaceHandle shown, surfaces_.Find(call.Text("surface")));
    LAMINA_ASSIGN_OR_RETURN(const Upload picture, Receive(call, "picture", kMostPictureBytes));
    const absl::StatusOr<cv::Mat> pixels = cli::ReadPictureWithAlpha(picture.path);
    LAMINA_RETURN_IF_ERROR(picture.Reword(pixels.status()));
    LAMINA_ASSIGN_OR_RETURN(const cli::Replacer outfit,
                            cli::Replacer::Create(shown->surface, *pixels));
    return JsonReply({{"id", outfits_.Add(std::make_shared<Outfit>(Outfit{shown, outfit}))},
                      {"notices", outfit.notices()}});
  }

  ReplyOr OutfitTexture(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<Outfit> outfit, outfits_.Find(call.captures[0]));
    return ImageReply(outfit->replacer.texture(), ".jpg");
  }

  ReplyOr OpenTrack(const Call& call) {
    if (!client_) return InvalidArgument("this page plays a result, and tracks nothing");
    LAMINA_ASSIGN_OR_RETURN(const SurfaceHandle surface, surfaces_.Find(call.Text("surface")));
    LAMINA_ASSIGN_OR_RETURN(const double width, call.Number("width", 1, 1e5));
    LAMINA_ASSIGN_OR_RETURN(const double height, call.Number("height", 1, 1e5));
    LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<LiveTrack> track,
                            LiveTrack::Open(*client_, surface, {cvRound(width), cvRound(height)}));
    return JsonReply({{"id", tracks_.Add(track)}});
  }

  ReplyOr TrackFrame(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<LiveTrack> track, tracks_.Find(call.captures[0]));
    LAMINA_ASSIGN_OR_RETURN(const double seconds, call.Number("seconds", 0, 1e9));
    LAMINA_ASSIGN_OR_RETURN(const std::optional<cli::Replacer> outfit,
                            OutfitFor(call, track->surface()));
    v1::Image image;
    LAMINA_ASSIGN_OR_RETURN(*image.mutable_data(), call.Body(kMostPictureBytes));
    LAMINA_ASSIGN_OR_RETURN(const TrackedFrame frame, track->Track(image, seconds));
    // The page has the frame, so it gets it back only with the outfit on.
    cv::Mat footage;
    if (outfit && Found(frame.result)) {
      LAMINA_ASSIGN_OR_RETURN(footage, formats::PixelsOf(image));
    }
    LAMINA_ASSIGN_OR_RETURN(const nlohmann::json answer,
                            FrameJson(frame, track->surface(), footage, outfit));
    return JsonReply(answer);
  }

  ReplyOr CloseTrack(const Call& call) {
    tracks_.Remove(call.captures[0]);
    return JsonReply(nullptr);
  }

  ReplyOr AddVideo(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(Upload file, Receive(call, "video", kMostVideoBytes));
    LAMINA_ASSIGN_OR_RETURN(std::unique_ptr<Footage> footage, FootageOf(file));
    const int count = footage->count();
    auto video = std::make_shared<UploadedVideo>(
        UploadedVideo{std::make_shared<Upload>(std::move(file)), std::move(footage)});
    return JsonReply({{"id", videos_.Add(std::move(video))}, {"frames", count}});
  }

  ReplyOr VideoFrame(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(const auto video, videos_.Find(call.captures[0]));
    const cv::Mat pixels = video->footage->At(std::stoi(call.captures[1]));
    if (pixels.empty()) return InvalidArgument("the video has no frame ", call.captures[1]);
    return ImageReply(pixels, ".jpg");
  }

  ReplyOr CloseVideo(const Call& call) {
    videos_.Remove(call.captures[0]);
    return JsonReply(nullptr);
  }

  ReplyOr AddRun(const Call& call) {
    if (!client_) return InvalidArgument("this page plays a result, and tracks nothing");
    LAMINA_ASSIGN_OR_RETURN(const SurfaceHandle surface, surfaces_.Find(call.Text("surface")));
    LAMINA_ASSIGN_OR_RETURN(const auto video, videos_.Find(call.Text("video")));
    LAMINA_ASSIGN_OR_RETURN(std::unique_ptr<Footage> footage, FootageOf(*video->file));
    LAMINA_ASSIGN_OR_RETURN(std::unique_ptr<ScratchFolder> folder, ScratchFolder::Create(scratch_));
    auto job = std::make_unique<VideoJob>(video->file, surface, std::move(folder),
                                          arguments_.connection, embedded_);
    return JsonReply({{"id", runs_.Add(std::make_shared<Playback>(surface, std::move(footage),
                                                                  std::move(job)))}});
  }

  ReplyOr DescribeRun(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<Playback> run, runs_.Find(call.captures[0]));
    LAMINA_ASSIGN_OR_RETURN(const double first, call.Number("from", 0, 1e9));
    LAMINA_ASSIGN_OR_RETURN(const nlohmann::json answer, run->Describe(static_cast<size_t>(first)));
    return JsonReply(answer);
  }

  ReplyOr RunFrame(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<Playback> run, runs_.Find(call.captures[0]));
    LAMINA_ASSIGN_OR_RETURN(const std::optional<cli::Replacer> outfit,
                            OutfitFor(call, *run->surface()));
    LAMINA_ASSIGN_OR_RETURN(const nlohmann::json answer,
                            run->Frame(std::stoul(call.captures[1]), outfit));
    return JsonReply(answer);
  }

  ReplyOr SaveRun(const Call& call) {
    LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<Playback> run, runs_.Find(call.captures[0]));
    LAMINA_ASSIGN_OR_RETURN(const std::vector<formats::Path> files, run->Files());
    return Zip(files);
  }

  ReplyOr CloseRun(const Call& call) {
    if (client_) runs_.Remove(call.captures[0]);
    return JsonReply(nullptr);
  }

 private:
  struct Outfit {
    SurfaceHandle surface;
    cli::Replacer replacer;
  };

  void Offer(SurfaceHandle surface, const std::string& name) {
    given_ = std::move(surface);
    start_["name"] = name;
  }

  // With the pixels that a VideoJob tracks.
  absl::StatusOr<std::unique_ptr<Footage>> FootageOf(const Upload& video) const {
    cli::InputArguments input;
    input.surface = arguments_.surface;
    input.self_contained = true;
    LAMINA_ASSIGN_OR_RETURN(formats::SourceOptions options, cli::SourceOptionsOf(input));
    absl::StatusOr<std::unique_ptr<Footage>> footage =
        Footage::Open({video.path}, std::move(options));
    LAMINA_RETURN_IF_ERROR(video.Reword(footage.status()));
    return footage;
  }

  absl::StatusOr<Upload> Receive(const Call& call, const std::string& stem, size_t most_bytes) {
    LAMINA_ASSIGN_OR_RETURN(Upload upload, PlaceUpload(scratch_, stem, call.Text("name")));
    LAMINA_RETURN_IF_ERROR(formats::InFile(upload.name, call.SaveBody(upload.path, most_bytes)));
    return upload;
  }

  absl::StatusOr<std::optional<cli::Replacer>> OutfitFor(const Call& call,
                                                         const ShownSurface& surface) {
    if (call.Text("outfit").empty()) return std::nullopt;
    LAMINA_ASSIGN_OR_RETURN(const auto outfit, outfits_.Find(call.Text("outfit")));
    if (outfit->surface.get() == &surface) return outfit->replacer;
    return InvalidArgument("the picture was fitted to another surface");
  }

  ReplyOr Zip(const std::vector<formats::Path>& parts) const {
    LAMINA_ASSIGN_OR_RETURN(formats::Path zip, WriteZip(parts, scratch_));
    return Reply{.extension = ".zip", .file = std::move(zip)};
  }

  const cli::ViewArguments arguments_;
  const cli::EmbeddedService& embedded_;
  const formats::Path scratch_;
  std::optional<client::Client> client_;  // Empty if the page plays a result.
  SurfaceHandle given_;                   // On the command line.
  nlohmann::json start_;

  Shelf<const ShownSurface> surfaces_{"template", kKeptOfEachKind};
  Shelf<Outfit> outfits_{"picture", kKeptOfEachKind};
  Shelf<LiveTrack> tracks_{"live session", kKeptOfEachKind};
  Shelf<UploadedVideo> videos_{"video", kKeptOfEachKind};
  Shelf<Playback> runs_{"run", kKeptOfEachKind};
};

// Saved prints of it stay valid only while its size and seed stay as they are.
ReplyOr SamplePicture(const Call& /*call*/) {
  static const ReplyOr kSample =
      ImageReply(synth::MakeTexture(synth::TextureKind::kRich, {1600, 1200}, 3), ".jpg");
  return kSample;
}

}  // namespace

absl::StatusOr<std::vector<Route>> MakeRoutes(const cli::ViewArguments& arguments,
                                              const cli::EmbeddedService& embedded,
                                              const formats::Path& scratch) {
  const auto api = std::make_shared<Api>(arguments, embedded, scratch);
  LAMINA_RETURN_IF_ERROR(api->Load());
  const auto get = [&](const char* pattern, auto method) {
    return Route{Route::Method::kGet, pattern, std::bind_front(method, api)};
  };
  const auto post = [&](const char* pattern, auto method) {
    return Route{Route::Method::kPost, pattern, std::bind_front(method, api)};
  };
  return std::vector{
      Route{Route::Method::kGet, "/sample.jpg", SamplePicture},
      get("/api/start", &Api::Start),
      post("/api/surfaces", &Api::AddSurface),
      get(R"(/api/surfaces/(\w+)/texture)", &Api::SurfaceTexture),
      get(R"(/api/surfaces/(\w+)/zip)", &Api::SaveSurface),
      post("/api/outfits", &Api::AddOutfit),
      get(R"(/api/outfits/(\w+)/texture)", &Api::OutfitTexture),
      post("/api/tracks", &Api::OpenTrack),
      post(R"(/api/tracks/(\w+)/frames)", &Api::TrackFrame),
      post(R"(/api/tracks/(\w+)/close)", &Api::CloseTrack),
      post("/api/videos", &Api::AddVideo),
      get(R"(/api/videos/(\w+)/frames/(\d{1,8}))", &Api::VideoFrame),
      post(R"(/api/videos/(\w+)/close)", &Api::CloseVideo),
      post("/api/runs", &Api::AddRun),
      get(R"(/api/runs/(\w+))", &Api::DescribeRun),
      get(R"(/api/runs/(\w+)/frames/(\d{1,8}))", &Api::RunFrame),
      get(R"(/api/runs/(\w+)/zip)", &Api::SaveRun),
      post(R"(/api/runs/(\w+)/close)", &Api::CloseRun),
  };
}

}  // namespace lamina::view
