#include "lamina/core/track/tracker.h"

#include <cmath>

#include "lamina/core/calibrate/thresholds.h"
#include "lamina/core/find/image_search.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/stopwatch.h"
#include "lamina/core/solve/solver.h"
#include "lamina/core/track/camera_search.h"
#include "lamina/core/track/correspondence_search.h"
#include "lamina/core/track/motion_history.h"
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
  Camera camera;  // As it was given, with the first image's size if it had none.
  TrackerOptions options;
  std::optional<CameraEstimate> start;
  std::unique_ptr<Calibrator> calibrator = nullptr;  // From the first valid frame on.
  bool states_size = camera.width != 0;
  Surroundings surroundings = SurroundingsOf(options.solve, parts.model.unit);

  MotionHistory history = {};
  Smoother smoother = {};
  TrajectoryFit trajectory = {};
  Beliefs beliefs = {};
  int64_t frames = 0;
  int frames_lost = 0;
  float last_share = 1;
  bool tile_in_doubt = false;

  Problem ProblemIn(SolveWorkspace& workspace) const {
    return {parts.model, options.solve, surroundings, workspace};
  }

  int turn() const { return frames % (1 << 30); }

  // Calls `find` with the cameras that come into question. `sized` is the camera with the frame's
  // size, which a valid frame makes the stream's.
  absl::StatusOr<Sighted> Find(const Problem& problem, const Camera& sized, bool in_image,
                               const FrameRequest& request, FrameResult& result,
                               const std::function<absl::StatusOr<Sighted>(Shutter)>& find) {
    const bool first = !calibrator;
    if (first)
      calibrator = std::make_unique<Calibrator>(sized, options.camera, options.solve, start);
    const double interval = history.SecondsSinceLast(request.timestamp_seconds);
    const double focal_px = calibrator->camera().fy;
    absl::StatusOr<Sighted> sighted = FindWithCamera(
        {.problem = problem,
         .calibrator = *calibrator,
         .history = history,
         .find =
             [&] {
               return find(calibrator->ShutterFor(parts.model, history.last().vertices, interval));
             },
         .in_image = in_image,
         .frame = frames,
         .interval = interval,
         .thorough = frames == 0 || options.tracking.independent,
         .seconds = result.seconds.solve});
    if (!sighted.ok() && !absl::IsNotFound(sighted.status())) {
      if (first) calibrator.reset();
      return sighted;
    }
    camera = sized;
    // What was kept in space is out of place if every depth has changed.
    if (std::abs(calibrator->camera().fy / focal_px - 1) > thresholds::camera::kLinearSteps[0]) {
      smoother.Clear();
      trajectory = {};
    }
    result.camera_estimate = calibrator->Describe(parts.model);
    return sighted;
  }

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
      result.next_region = sighted.next_region;
      history.Add(sighted.fit, request.timestamp_seconds, sighted.fit.tracked);
    }
    ++frames;
    frames_lost = 0;
    last_share = sighted.confirmed_share;
    tile_in_doubt = sighted.tile_in_doubt;
    Report(parts, *calibrator, {parts.model, options.solve, applied, problem.workspace}, sighted,
           std::move(shown), request.outputs, result);
  }
};

absl::Status ValidateTrackerOptions(const TrackerOptions& options) {
  LAMINA_RETURN_IF_ERROR(ValidateSolveOptions(options.solve));
  LAMINA_RETURN_IF_ERROR(ValidateCameraOptions(options.camera));
  return CheckRange("tracking.smoothing", options.tracking.smoothing, 0, 1);
}

absl::StatusOr<std::unique_ptr<Tracker>> Tracker::Create(
    std::shared_ptr<const SurfaceTemplate> surface, const Camera& camera,
    const TrackerOptions& options, const std::optional<CameraEstimate>& start) {
  if (!surface) return InvalidArgument("there is no template");
  LAMINA_RETURN_IF_ERROR(ValidateSessionCamera(camera));
  if (start) LAMINA_RETURN_IF_ERROR(ValidateCameraEstimate(*start));
  LAMINA_RETURN_IF_ERROR(ValidateTrackerOptions(options));
  const TemplateParts& parts = *surface->parts_;
  // The state refers to its own members, so it is built where it stays.
  // NOLINTNEXTLINE(modernize-make-unique): before Clang 16 it cannot build an aggregate.
  std::unique_ptr<State> state(new State{std::move(surface), parts, camera, options, start});
  if (start && camera.width == 0) {
    state->camera.width = start->camera.width;
    state->camera.height = start->camera.height;
  }
  return std::unique_ptr<Tracker>(new Tracker(std::move(state)));
}

Tracker::Tracker(std::unique_ptr<State> state) : state_(std::move(state)) {}

Tracker::~Tracker() = default;

absl::StatusOr<FrameResult> Tracker::Process(const ImageView& image, const FrameRequest& request) {
  State& state = *state_;
  if (!state.parts.appearance) {
    return InvalidArgument("a frame needs a template with a texture or a reference photo");
  }
  LAMINA_RETURN_IF_ERROR(CheckTimestamp(request));
  LAMINA_ASSIGN_OR_RETURN(const ImageSize size, ReadImageSize(image));
  Camera sized = state.camera;
  if (sized.width == 0) {
    sized.width = size.width;
    sized.height = size.height;
  } else if (size.width != sized.width || size.height != sized.height) {
    return InvalidArgument("the frame is ", size.width, "x", size.height, ", but the camera is ",
                           sized.width, "x", sized.height,
                           state.states_size ? "" : ", as the first frame was");
  }

  const std::shared_ptr<Workspace> workspace = WorkspaceFor(request);
  Workspace::Buffers& buffers = *workspace->buffers_;
  const Problem problem = state.ProblemIn(buffers.solve);
  buffers.frame.Reset(image);
  FrameResult result;
  const auto find = [&](Shutter shutter) {
    ImageSearch search{state.history.last()};
    if (state.history.is_moving())
      search.predicted = state.history.Predict(request.timestamp_seconds);
    const bool alone = state.frames == 0 || state.options.tracking.independent;
    search.last_share = state.last_share;
    search.tile_in_doubt = state.tile_in_doubt;
    search.turn = state.turn();
    search.detection = {.attempt = alone ? 0 : state.frames_lost, .thorough = alone};
    return FindInImage(
        {state.parts, state.calibrator->camera(), problem, state.beliefs, buffers.frame,
         buffers.scale_space, result.seconds, state.calibrator->handedness(), std::move(shutter)},
        size, search);
  };
  absl::StatusOr<Sighted> sighted = state.Find(problem, sized, true, request, result, find);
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
  if (HasOpenFocalLength(state.camera) && state.camera.width == 0) {
    return InvalidArgument(
        "the focal length is open, so correspondences need camera.width and camera.height");
  }
  FrameResult result;
  const std::shared_ptr<Workspace> workspace = WorkspaceFor(request);
  const Problem problem = state.ProblemIn(workspace->buffers_->solve);
  const auto find = [&](const Shutter& shutter) {
    const Stopwatch stopwatch(result.seconds.solve);
    return FindInCorrespondences(
        state.parts, state.calibrator->camera(), shutter, problem, correspondences,
        {.previous = state.history.empty() ? nullptr : &state.history.last(),
         .audit = AuditKind::kInTurn,
         .turn = state.turn()});
  };
  absl::StatusOr<Sighted> sighted = state.Find(problem, state.camera, false, request, result, find);
  if (!sighted.ok() && !absl::IsNotFound(sighted.status())) return sighted.status();
  if (request.outputs.inlier_mask) result.inlier_mask.assign(correspondences.size(), false);
  if (!sighted.ok()) {
    state.Lose(sighted.status().message(), result);
    return result;
  }
  if (request.outputs.inlier_mask) {
    for (const int i : sighted->fit.inliers) result.inlier_mask[sighted->sources[i]] = true;
  }
  state.Accept(problem, *sighted, request, result);
  return result;
}

}  // namespace lamina
