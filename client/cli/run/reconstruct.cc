#include "lamina/client/cli/run/reconstruct.h"

#include <absl/strings/str_format.h>

#include <chrono>
#include <deque>
#include <mutex>

#include "lamina/client/cli/output/result_files.h"
#include "lamina/client/cli/score/score.h"
#include "lamina/client/cli/shell/connection.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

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
        unanswered_.push_back(drawn ? *next : formats::SourceFrame{{}, next->name, {}, next->lost});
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

  std::mutex mutex_;
  std::deque<formats::SourceFrame> unanswered_;
  absl::Status write_status_;
};

// A server that knows the option describes the session with it.
void WarnIfMaterialIsIgnored(const v1::TrackerOptions& asked, const v1::TrackerOptions& in_force) {
  if (asked.solve().material().kind() > v1::MATERIAL_KIND_AUTOMATIC &&
      in_force.solve().material().kind() == v1::MATERIAL_KIND_UNSPECIFIED) {
    Warn("the server is too old to know solve.material.kind, and ignores it");
  }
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
  LAMINA_ASSIGN_OR_RETURN(const client::Client client, Connect(arguments.connection, embedded));
  LAMINA_ASSIGN_OR_RETURN(const client::Session session, client.CreateSession(input.request()));
  WarnIfMaterialIsIgnored(input.request().options(), session.info().options());
  // Only now that nothing has been refused are the last run's results removed.
  CatchInterrupts();
  LAMINA_ASSIGN_OR_RETURN(const std::unique_ptr<ResultFiles> files,
                          ResultFiles::Create(arguments.output, input));
  return Pipeline(arguments, input, *files, observer).Run(session);
}

absl::Status Reconstruct(const ReconstructArguments& arguments, const EmbeddedService& embedded) {
  InputArguments wanted = arguments.input;
  wanted.colour = !arguments.output.overlay.empty();
  LAMINA_ASSIGN_OR_RETURN(RunInput input, RunInput::Load(wanted));
  NoteIfCoarse(input.surface().mesh, input.request().surface().model());
  LAMINA_ASSIGN_OR_RETURN(const RunSummary summary, RunReconstruction(arguments, input, embedded));
  if (!arguments.quiet) Print(summary.Format() + summary.seen.Format());
  if (!arguments.quiet && !wanted.surface.camera.file.empty()) {
    Print("The calibration was read as " + formats::DescribeCamera(input.camera()) + ".\n");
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
