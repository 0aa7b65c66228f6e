#include "lamina/core/find/image_search.h"

#include <algorithm>

#include "lamina/core/find/thresholds.h"
#include "lamina/core/find/tiles.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/stopwatch.h"
#include "lamina/core/solve/solver.h"

namespace lamina {
namespace {

absl::StatusOr<std::vector<Observation>> DetectKeypoints(const FrameContext& context,
                                                         const ImageSize& size,
                                                         const DetectRequest& request) {
  constexpr int kLongestSide = 1000;
  int reduction = 1;
  while (std::max(size.width, size.height) > reduction * kLongestSide) reduction *= 2;
  {
    const Stopwatch stopwatch(context.seconds.decode);
    LAMINA_RETURN_IF_ERROR(context.frame.Decode({.reduction = std::min(reduction, 8)}));
  }
  const Stopwatch stopwatch(context.seconds.detect);
  const GreyImage& image = context.frame.OctaveFor(reduction);
  cv::Mat1b mirrored;
  if (context.shows_mirror_image()) cv::flip(image.pixels, mirrored, 1);
  std::vector<Observation> observations;
  for (DetectedMatch match : context.parts.detector->Detect(
           mirrored.empty() ? image.pixels : mirrored, request, context.scale_space)) {
    if (!mirrored.empty()) match.pixel.x() = mirrored.cols - 1 - match.pixel.x();
    const std::optional<SurfacePoint> point = context.parts.clean.PointFromInput(match.point);
    if (!point) continue;
    if (auto observation = Observe(context.parts.ModelPointOf(*point), image.ToFull(match.pixel),
                                   context.camera)) {
      observation->information /= image.reduction * image.reduction;
      observations.push_back(*observation);
    }
  }
  return observations;
}

absl::StatusOr<Sighted> DetectAndFollow(const FrameContext& context, const ImageSize& size,
                                        const ImageSearch& search) {
  LAMINA_ASSIGN_OR_RETURN(const std::vector<Observation> keypoints,
                          DetectKeypoints(context, size, search.detection));
  const absl::StatusOr<Fit> start =
      Timed(context.seconds.solve, [&] { return Solve(context.problem, {{keypoints}}); });
  if (!start.ok()) {
    return absl::NotFoundError(
        absl::StrCat("the detector's keypoints: ", start.status().message()));
  }
  return Follow(context, {.vertices = start->vertices,
                          .level = start->level,
                          .last = search.last.vertices.size() != 0 ? &search.last : nullptr,
                          .jumped = true});
}

absl::StatusOr<Sighted> FollowOrDetect(const FrameContext& context, const ImageSize& size,
                                       const ImageSearch& search) {
  using namespace thresholds::frame;
  const float good_share = std::max(kSuddenDrop * search.last_share,
                                    search.turn % kFramesBetweenOpinions == 0 ? kPoorShare : 0);
  absl::StatusOr<Sighted> best = absl::NotFoundError("");
  const auto consider = [&](absl::StatusOr<Sighted> candidate) {
    const bool better =
        !best.ok() || (candidate.ok() && candidate->fit.inliers.size() >
                                             kConvincingFactor * best->fit.inliers.size());
    if (better || (!candidate.ok() && !absl::IsNotFound(candidate.status()))) {
      best = std::move(candidate);
    }
    return best.ok() ? best->confirmed_share >= good_share : !absl::IsNotFound(best.status());
  };
  for (const Positions* guess : {&search.predicted, &search.last.vertices}) {
    if (guess->size() == 0) continue;
    absl::StatusOr<Sighted> followed = Follow(context, {.vertices = *guess,
                                                        .level = search.last.level,
                                                        .last = &search.last,
                                                        .turn = search.turn});
    if (followed.ok()) followed->fit.tracked = true;
    if (consider(std::move(followed))) return best;
  }
  consider(DetectAndFollow(context, size, search));
  return best;
}

}  // namespace

absl::StatusOr<Sighted> FindInImage(const FrameContext& context, const ImageSize& size,
                                    const ImageSearch& search) {
  LAMINA_ASSIGN_OR_RETURN(Sighted best, FollowOrDetect(context, size, search));
  CountTiles(context, search, best);
  return best;
}

}  // namespace lamina
