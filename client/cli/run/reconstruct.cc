#include "lamina/client/cli/run/reconstruct.h"

#include <absl/strings/str_format.h>

#include <chrono>
#include <deque>
#include <mutex>

#include <cmath>
#include "lamina/client/cli/output/result_files.h"
#include "lamina/client/cli/run/camera_summary.h"
#include "lamina/client/cli/run/camera_survey.h"
#include "lamina/client/cli/score/score.h"
#include "lamina/client/cli/shell/connection.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

CameraOptions CameraOptionsOf(const RunInput& input) {
  return FromProto(input.request().options()).value_or(TrackerOptions()).camera;
}

// Reading runs on the caller's thread and writing on the stream's, while the server computes.
class Pipeline {
 public:
  Pipeline(const ReconstructArguments& arguments, RunInput& input, ResultFiles& files,
           const ResultObserver& observer)
      : arguments_(arguments),
        input_(input),
        files_(files),
        observer_(observer),
        progress_("reconstruct", input.count(), !arguments.quiet) {}

  absl::StatusOr<RunSummary> Run(const client::Session& session) {
    const auto start = std::chrono::steady_clock::now();
    const std::unique_ptr<client::Stream> stream =
        session.OpenStream([this](v1::FrameResult result) { Receive(std::move(result)); },
                           {.live = input_.live() && !arguments_.lossless});
    const InterruptWatch watch([&] { stream->Cancel(); });
    // Whatever fails, what was answered so far is kept.
    absl::Status status = SendAll(*stream);
    status.Update(stream->Finish());
    if (Interrupted() && absl::IsCancelled(status)) status = absl::OkStatus();
    status.Update(WriteStatus());
    status.Update(files_.Finish());
    LAMINA_RETURN_IF_ERROR(status);
    if (stream->resumptions() > 0) {
      Tell("note", absl::StrCat("resumed the session ", stream->resumptions(), " time(s)"));
    }
    summary_.seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return summary_;
  }

 private:
  absl::Status SendAll(client::Stream& stream) {
    while (!Interrupted()) {
      LAMINA_RETURN_IF_ERROR(WriteStatus());
      LAMINA_ASSIGN_OR_RETURN(std::optional<formats::SourceFrame> next, input_.Next());
      if (!next) break;
      next->frame.mutable_outputs()->set_uncertainty(arguments_.output.uncertainty);
      const bool drawn = !arguments_.output.overlay.empty();
      next->frame.mutable_outputs()->set_inlier_mask(drawn);
      next->frame.mutable_outputs()->set_visibility(arguments_.output.visibility || drawn ||
                                                    arguments_.caller_draws);
      {
        const std::lock_guard lock(mutex_);
        unanswered_.push_back(arguments_.output.needs_pixels()
                                  ? *next
                                  : formats::SourceFrame{{}, next->name, {}, next->lost});
      }
      LAMINA_RETURN_IF_ERROR(stream.Send(std::move(next->frame)));
    }
    return absl::OkStatus();
  }

  void Receive(v1::FrameResult result) {
    std::unique_lock lock(mutex_);
    const formats::SourceFrame source = std::move(unanswered_.front());
    unanswered_.pop_front();
    if (!write_status_.ok()) return;
    lock.unlock();
    // A lost frame is sent without content, which keeps its place among the answers.
    if (!source.lost.empty()) result.set_reason(source.lost);
    absl::Status status = files_.Add(source, result);
    Count(source.name, result);
    if (observer_) observer_(result);
    progress_.Update(summary_.frames, absl::StrCat(summary_.found, " found"));
    lock.lock();
    write_status_ = std::move(status);
  }

  void Count(const std::string& name, const v1::FrameResult& result) {
    constexpr int kMostWarnings = 5;
    ++summary_.frames;
    summary_.seen.Add(result);
    if (result.has_camera_estimate()) NoteCamera(result.camera_estimate());
    if (result.status() == v1::FRAME_STATUS_DROPPED) {
      ++summary_.dropped;
    } else if (result.status() != v1::FRAME_STATUS_INVALID) {
      summary_.server_ms.push_back(1e3 * result.seconds().total());
      if (Found(result)) ++summary_.found;
      if (summary_.first_not_found.empty()) summary_.first_not_found = result.reason();
    } else if (++summary_.invalid <= kMostWarnings) {
      Warn(absl::StrCat("frame ", result.id(), name.empty() ? "" : " (" + name + ")", ": ",
                        result.reason()));
    }
  }

  // A live run may never end, so it does not keep its warnings for then.
  void NoteCamera(const v1::CameraEstimate& message) {
    constexpr int kPatientFrames = 90;
    const CameraEstimate& estimate =
        summary_.camera.emplace(FromProto(message).value_or(CameraEstimate()));
    if (!input_.live() || warned_of_camera_ || summary_.found < kPatientFrames) return;
    for (const std::string& warning :
         CameraWarnings(estimate, arguments_.input.surface.camera, CameraOptionsOf(input_))) {
      Warn(warning);
      warned_of_camera_ = true;
    }
  }

  absl::Status WriteStatus() {
    const std::lock_guard lock(mutex_);
    return write_status_;
  }

  const ReconstructArguments& arguments_;
  RunInput& input_;
  ResultFiles& files_;
  const ResultObserver& observer_;
  ProgressBar progress_;
  RunSummary summary_;
  bool warned_of_camera_ = false;

  std::mutex mutex_;
  std::deque<formats::SourceFrame> unanswered_;
  absl::Status write_status_;
};

// A server that knows an option describes the session with it.
void WarnOfIgnoredOptions(const v1::TrackerOptions& asked, const v1::TrackerOptions& in_force) {
  if (asked.solve().material().kind() > v1::MATERIAL_KIND_AUTOMATIC &&
      in_force.solve().material().kind() == v1::MATERIAL_KIND_UNSPECIFIED) {
    Warn("the server is too old to know solve.material.kind, and ignores it");
  }
  if (asked.camera().ByteSizeLong() > 0 && !in_force.has_camera()) {
    Warn("the server is too old to know the camera's options, and takes the camera as calibrated");
  }
}

// Files are read twice, so that every mesh has the final estimate of the camera.
absl::StatusOr<client::Session> OpenSession(const client::Client& client, const RunInput& input,
                                            bool quiet) {
  if (!input.estimates_focal()) return client.CreateSession(input.request());
  LAMINA_ASSIGN_OR_RETURN(const std::optional<v1::CameraEstimate> estimate,
                          SurveyCamera(client, input.request(), input, input.max_frames(), quiet));
  if (!estimate) return client.CreateSession(input.request());
  v1::CreateSessionRequest request = input.request();
  *request.mutable_camera_estimate() = *estimate;
  request.mutable_options()->mutable_camera()->set_hold_estimate(true);
  return client.CreateSession(request);
}

// Under a calibration that is far off, the run's own frames say little about the right one.
void FindFittingFocal(const client::Client& client, const RunInput& input, bool quiet, int found,
                      CameraEstimate& estimate) {
  constexpr int kFrames = 30;
  constexpr double kFarOff = 2;
  constexpr double kClearDeviations = 5;
  const double ratio = estimate.fitting_focal_px / estimate.camera.fx;
  const bool far_off = ratio > kFarOff || (ratio > 0 && ratio < 1 / kFarOff);
  if (input.estimates_focal() || !(far_off || found == 0 || IsImplausible(estimate.camera))) return;
  v1::CreateSessionRequest request = input.request();
  request.mutable_camera()->Clear();
  request.mutable_camera()->set_width(input.camera().width);
  request.mutable_camera()->set_height(input.camera().height);
  const v1::CameraEstimate open = SurveyCamera(client, request, input, kFrames, quiet)
                                      .value_or(std::nullopt)
                                      .value_or(v1::CameraEstimate());
  if (open.focal_doubt() != v1::FOCAL_DOUBT_NONE) return;
  const double deviations = std::abs(std::log(open.camera().fx() / estimate.camera.fx)) *
                            open.camera().fx() / open.focal_deviation_px();
  if (deviations > kClearDeviations) estimate.fitting_focal_px = open.camera().fx();
}

}  // namespace

std::string RunSummary::Format() const {
  std::string text = absl::StrFormat("Found the surface in %d of %d frames", found, frames);
  if (dropped > 0) absl::StrAppend(&text, ", ", dropped, " dropped");
  if (invalid > 0) absl::StrAppend(&text, ", ", invalid, " invalid");
  if (server_ms.empty()) return text + ".\n";
  return absl::StrFormat("%s: median %.2f ms a frame on the server, %.0f frames a second in all.\n",
                         text, Median(server_ms), frames / seconds);
}

absl::StatusOr<RunSummary> RunReconstruction(const ReconstructArguments& arguments, RunInput& input,
                                             const EmbeddedService& embedded,
                                             const ResultObserver& observer) {
  LAMINA_ASSIGN_OR_RETURN(PictureFiles pictures, PictureFiles::Create(arguments, input));
  LAMINA_ASSIGN_OR_RETURN(const client::Client client, Connect(arguments.connection, embedded));
  LAMINA_ASSIGN_OR_RETURN(const client::Session session,
                          OpenSession(client, input, arguments.quiet));
  WarnOfIgnoredOptions(input.request().options(), session.info().options());
  // Only now that nothing has been refused are the last run's results removed.
  CatchInterrupts();
  LAMINA_ASSIGN_OR_RETURN(const std::unique_ptr<ResultFiles> files,
                          ResultFiles::Create(arguments.output, input, pictures));
  LAMINA_ASSIGN_OR_RETURN(RunSummary summary,
                          Pipeline(arguments, input, *files, observer).Run(session));
  summary.pictures = pictures.Summary();
  if (summary.camera && !Interrupted()) {
    FindFittingFocal(client, input, arguments.quiet, summary.found, *summary.camera);
  }
  return summary;
}

absl::Status Reconstruct(const ReconstructArguments& arguments, const EmbeddedService& embedded) {
  if (!arguments.input.matches.empty() &&
      (arguments.output.unwarp || !arguments.output.replace.empty())) {
    return AsUsageError(InvalidArgument(arguments.output.unwarp ? "--unwarp" : "--replace",
                                        " needs --frames, since matches have no pixels"));
  }
  InputArguments wanted = arguments.input;
  wanted.colour = arguments.output.needs_pixels();
  LAMINA_ASSIGN_OR_RETURN(RunInput input, RunInput::Load(wanted));
  NoteIfCoarse(input.surface().mesh, input.request().surface().model());
  LAMINA_ASSIGN_OR_RETURN(const RunSummary summary, RunReconstruction(arguments, input, embedded));
  if (!arguments.quiet) Print(summary.Format() + summary.seen.Format() + summary.pictures);
  if (!arguments.quiet && !wanted.surface.camera.file.empty()) {
    Print("The calibration was read as " + formats::DescribeCamera(input.camera()) + ".\n");
  }
  if (summary.camera) {
    const CameraOptions asked = CameraOptionsOf(input);
    if (!arguments.quiet && summary.found > 0) Print(DescribeEstimate(*summary.camera, asked));
    CameraEstimate estimate = *summary.camera;
    if (summary.found == 0) estimate.focal_doubt = FocalDoubt::kNone;
    for (const std::string& warning : CameraWarnings(estimate, wanted.surface.camera, asked))
      Warn(warning);
  }
  for (const std::string& warning : summary.seen.Warnings(input.surface().solved->mesh))
    Warn(warning);
  if (Interrupted()) {
    Tell("note", "interrupted; the frames so far are in " + arguments.output.folder);
  } else if (summary.invalid == summary.frames) {
    return InvalidArgument("every frame was invalid");
  } else if (summary.found == 0) {
    Warn("the surface was not found in any frame: " + summary.first_not_found);
  }
  return absl::OkStatus();
}

}  // namespace lamina::cli
