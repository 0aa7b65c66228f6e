#include "lamina/core/track/tracker.h"

#include <cmath>

#include "lamina/core/find/image_search.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/stopwatch.h"
#include "lamina/core/solve/solver.h"
#include "lamina/core/track/motion_history.h"
#include "lamina/core/track/observations.h"
#include "lamina/core/track/report.h"
#include "lamina/core/track/smoother.h"
#include "lamina/core/track/trajectory_fit.h"
#include "lamina/core/track/workspace_buffers.h"

namespace lamina {
namespace {

absl::Status CheckTimestamp(const FrameRequest& request) {
  if (std::isfinite(request.timestamp_seconds.value_or(0))) return absl::OkStatus();
  return InvalidArgument("the timestamp is not finite");
}

std::shared_ptr<Workspace> WorkspaceFor(const FrameRequest& request) {
  if (request.workspace == nullptr) return BorrowWorkspace();
  return {std::shared_ptr<void>(), request.workspace};  // Owns nothing.
}

Surroundings SurroundingsOf(const SolveOptions& options, double unit) {
  Surroundings surroundings;
  for (const Obstacle& obstacle : options.obstacles) {
    surroundings.barriers.emplace_back(obstacle, unit);
  }
  if (const std::optional<Line>& line = options.trajectory.line;
      line && options.trajectory.weight > 0) {
    surroundings.trajectory = Line{line->point / unit, line->direction.normalized()};
  }
  return surroundings;
}

}  // namespace

struct Tracker::State {
  std::shared_ptr<const SurfaceTemplate> surface;
  const TemplateParts& parts;
  Camera camera;
  TrackerOptions options;
  Surroundings surroundings = SurroundingsOf(options.solve, parts.model.unit);

  MotionHistory history = {};
  Smoother smoother = {};
  TrajectoryFit trajectory = {};
  Beliefs beliefs = {};
  int64_t frames = 0;
  int frames_lost = 0;
  float last_share = 1;

  Problem ProblemIn(SolveWorkspace& workspace) const {
    return {parts.model, options.solve, surroundings, workspace};
  }

  int turn() const { return frames % (1 << 30); }

  void Lose(absl::string_view reason, FrameResult& result) {
    result.reason.assign(reason.data(), reason.size());
    history.Clear();
    ++frames;
    ++frames_lost;
  }

  void Accept(const Problem& problem, Sighted& sighted, const FrameRequest& request,
              FrameResult& result) {
    const Stopwatch stopwatch(result.seconds.solve);
    Surroundings applied = surroundings;
    if (options.solve.trajectory.weight > 0 && !surroundings.trajectory) {
      applied.trajectory = trajectory.Apply(problem, sighted.observations,
                                            sighted.outline.observations, sighted.fit);
    }
    Positions shown = sighted.fit.vertices;
    if (!options.tracking.independent) {
      if (!sighted.fit.tracked) smoother.Clear();
      if (options.tracking.smoothing > 0) {
        smoother.Apply(options.tracking.smoothing,
                       history.SecondsSinceLast(request.timestamp_seconds), shown);
      }
      if (!sighted.outline.beliefs.empty()) beliefs.border = sighted.outline.beliefs;
      beliefs.light = sighted.shading.belief;
      history.Add(sighted.fit, request.timestamp_seconds, sighted.fit.tracked);
    }
    ++frames;
    frames_lost = 0;
    last_share = sighted.confirmed_share;
    Report(parts, camera, {parts.model, options.solve, applied, problem.workspace}, sighted,
           std::move(shown), request.outputs, result);
  }
};

absl::Status ValidateTrackerOptions(const TrackerOptions& options) {
  LAMINA_RETURN_IF_ERROR(ValidateSolveOptions(options.solve));
  return CheckRange("tracking.smoothing", options.tracking.smoothing, 0, 1);
}

absl::StatusOr<std::unique_ptr<Tracker>> Tracker::Create(
    std::shared_ptr<const SurfaceTemplate> surface, const Camera& camera,
    const TrackerOptions& options) {
  if (!surface) return InvalidArgument("there is no template");
  LAMINA_RETURN_IF_ERROR(ValidateCamera(camera));
  LAMINA_RETURN_IF_ERROR(ValidateTrackerOptions(options));
  const TemplateParts& parts = *surface->parts_;
  // The state refers to its own members, so it is built where it stays.
  std::unique_ptr<State> state(new State{std::move(surface), parts, camera, options});
  return std::unique_ptr<Tracker>(new Tracker(std::move(state)));
}

Tracker::Tracker(std::unique_ptr<State> state) : state_(std::move(state)) {}

Tracker::~Tracker() = default;

absl::StatusOr<FrameResult> Tracker::Process(const ImageView& image, const FrameRequest& request) {
  State& state = *state_;
  const Camera& camera = state.camera;
  if (!state.parts.appearance) {
    return InvalidArgument("a frame needs a template with a texture or a reference photo");
  }
  LAMINA_RETURN_IF_ERROR(CheckTimestamp(request));
  LAMINA_ASSIGN_OR_RETURN(const ImageSize size, ReadImageSize(image));
  if (camera.width != 0 && (size.width != camera.width || size.height != camera.height)) {
    return InvalidArgument("the frame is ", size.width, "x", size.height, ", but the camera is ",
                           camera.width, "x", camera.height);
  }

  ImageSearch search{state.history.last()};
  if (state.history.is_moving())
    search.predicted = state.history.Predict(request.timestamp_seconds);
  const bool alone = state.frames == 0 || state.options.tracking.independent;
  search.last_share = state.last_share;
  search.turn = state.turn();
  search.detection = {.attempt = alone ? 0 : state.frames_lost, .thorough = alone};
  const std::shared_ptr<Workspace> workspace = WorkspaceFor(request);
  auto& [frame, scale_space, solve] = *workspace->buffers_;
  const Problem problem = state.ProblemIn(solve);
  frame.Reset(image);
  FrameResult result;
  absl::StatusOr<Sighted> sighted =
      FindInImage({state.parts, camera, problem, state.beliefs, frame, scale_space, result.seconds},
                  size, search);
  if (sighted.ok()) {
    state.Accept(problem, *sighted, request, result);
  } else if (absl::IsNotFound(sighted.status())) {
    state.Lose(sighted.status().message(), result);
  } else {
    return sighted.status();
  }
  return result;
}

absl::StatusOr<FrameResult> Tracker::Process(std::span<const Correspondence> correspondences,
                                             const FrameRequest& request) {
  State& state = *state_;
  LAMINA_RETURN_IF_ERROR(CheckTimestamp(request));
  FrameResult result;
  const std::shared_ptr<Workspace> workspace = WorkspaceFor(request);
  const Problem problem = state.ProblemIn(workspace->buffers_->solve);
  ObservedCorrespondences observed;
  absl::StatusOr<Fit> fit;
  {
    const Stopwatch stopwatch(result.seconds.solve);
    LAMINA_ASSIGN_OR_RETURN(observed, ObserveAll(state.parts, state.camera, correspondences));
    fit = Solve(problem, {.evidence = {observed.observations},
                          .previous = state.history.empty() ? nullptr : &state.history.last(),
                          .audit = AuditKind::kInTurn,
                          .turn = state.turn()});
  }
  if (request.outputs.inlier_mask) result.inlier_mask.assign(correspondences.size(), false);
  if (!fit.ok()) {
    state.Lose(fit.status().message(), result);
    if (2 * observed.off_surface > std::ssize(correspondences)) {
      absl::StrAppend(&result.reason, "; ", observed.off_surface, " of ", correspondences.size(),
                      " name a point off the template: are they in its unit and pose?");
    }
    return result;
  }
  if (request.outputs.inlier_mask) {
    for (const int i : fit->inliers) result.inlier_mask[observed.sources[i]] = true;
  }
  Sighted sighted{*std::move(fit), std::move(observed.observations)};
  state.Accept(problem, sighted, request, result);
  return result;
}

}  // namespace lamina
