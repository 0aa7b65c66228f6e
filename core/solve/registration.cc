#include "lamina/core/solve/registration.h"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lamina/core/geometry/checkpoint.h"
#include "lamina/core/solve/seeds.h"
#include "lamina/core/solve/smooth_field.h"
#include "lamina/core/solve/solve_workspace.h"
#include "lamina/core/solve/statistics.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

namespace warp = thresholds::warp;

// The prior on warps, for a surface of apparent size 1.
constexpr double kWarpBending = 6.0;
constexpr double kWarpRidge = 0.1;
constexpr int kMostGrowthRounds = 20;

class WarpGrower {
 public:
  WarpGrower(const SurfaceModel& model, std::span<const Observation> observations,
             const MatchTable& matches, std::vector<SmoothField::Row>& rows)
      : matches_(matches), rows_(rows), field_(model) {
    rows_.clear();
    for (const Observation& observation : observations) {
      rows_.push_back(field_.RowAt(observation.point));
    }
  }

  Registration Grow(const Seed& seed) {
    origin_ = matches_.ray(seed.anchor);
    scale_ = seed.scale;
    scatter_ = std::max(warp::kFirstScatter, matches_.pixel / scale_);
    field_.Clear();
    member_.assign(matches_.count, 0);
    evictions_.assign(matches_.count, 0);
    member_count_ = 0;
    for (const int i : SupportOf(seed, matches_)) Toggle(i);
    for (int round = 0; round < kMostGrowthRounds && member_count_ >= 3; ++round) {
      Checkpoint();
      Fit();
      const int changes = Retest();
      if (round > 0 && changes <= member_count_ / 100) break;
    }
    return member_count_ >= 3 ? Summarize() : Registration{};
  }

 private:
  // Rays are measured from the seed, in apparent sizes.
  Eigen::Vector3f Target(int i) const {
    const Eigen::Vector2f offset = (matches_.ray(i) - origin_) / scale_;
    return {offset.x(), offset.y(), 0};
  }

  void Toggle(int i) {
    const int change = member_[i] != 0 ? -1 : 1;
    field_.Add(rows_[i], Target(i), change);
    member_[i] ^= 1;
    member_count_ += change;
  }

  void Fit() { field_.Fit(1 / (scatter_ * scatter_), kWarpBending, kWarpRidge); }

  // Returns how many matches changed sides.
  int Retest() {
    const float noise = scatter_ * scatter_;
    const float widest_gate = warp::kGate * (noise + 2 * field_.LargestControlVariance());
    // The members so far come from part of the surface only, so there are at least this many.
    const float prior_odds =
        (member_count_ + 0.05F * matches_.count) / (matches_.count - member_count_ + 1);
    const float odds_scale =
        prior_odds / (2 * std::numbers::pi_v<float> * scale_ * scale_ * warp::kLeastOdds);
    float worst = 0;
    changed_.clear();
    standardized_.clear();
    for (int i = 0; i < matches_.count; ++i) {
      float square = (field_.ValueAt(rows_[i]) - Target(i)).squaredNorm();
      if (member_[i] == 0 && (square > widest_gate || evictions_[i] >= 2)) continue;
      float variance = field_.VarianceAt(rows_[i]);
      if (member_[i] != 0) {
        // What the fit would be without this match.
        const float freedom = std::max(1e-3F, 1 - variance / noise);
        square /= freedom * freedom;
        variance /= freedom;
      }
      variance += noise;
      // Student's t with four degrees of freedom: surfaces crease more than a Gaussian allows.
      const float tail = 1 + square / (4 * variance);
      const bool likely = odds_scale > variance * tail * tail * tail * matches_.clutter[i];
      // A member that the others say little about stays, or no seed of three could start.
      const bool unjudged = member_[i] != 0 && member_count_ <= 6;
      const bool belongs = square < warp::kGate * variance && (likely || unjudged);
      if (belongs) standardized_.push_back(square / variance);
      if (belongs == (member_[i] != 0)) continue;
      changed_.emplace_back(i, square / variance);
      if (!belongs) worst = std::max(worst, square / variance);
    }
    // One wrong member makes its neighbours look wrong too, so only the worst leave at once.
    for (const auto& [i, misfit] : changed_) {
      if (member_[i] != 0 && misfit < 0.3F * worst) continue;
      evictions_[i] += member_[i];
      Toggle(i);
    }
    if (standardized_.size() >= 8) {
      const float least = std::max(warp::kLeastScatter, 0.3F * matches_.pixel / scale_);
      scatter_ = std::min(warp::kMostScatter, std::max(least, scatter_ * NoiseOf(standardized_)));
    }
    return changed_.size();
  }

  Registration Summarize() {
    Fit();
    Registration result;
    const double noise = scatter_ * scatter_;
    double cost = field_.PriorCost(kWarpBending, kWarpRidge);
    double log_clutter = 0;
    for (int i = 0; i < matches_.count; ++i) {
      if (member_[i] == 0) continue;
      result.inliers.push_back(i);
      cost += (field_.ValueAt(rows_[i]) - Target(i)).squaredNorm() / noise;
      log_clutter += std::log(matches_.clutter[i] * scale_ * scale_);
    }
    // The marginal likelihood of the inliers' two coordinates, and the price of picking them.
    const double log_likelihood = field_.PriorLogDeterminant(kWarpBending, kWarpRidge) -
                                  field_.log_determinant() -
                                  member_count_ * std::log(2 * std::numbers::pi * noise) - cost / 2;
    const double share = 1.0 * member_count_ / (matches_.count + 1);
    const double log_choices =
        -member_count_ * std::log(share) - (matches_.count - member_count_) * std::log1p(-share);
    result.evidence = log_likelihood - log_clutter - log_choices;
    result.control_rays = scale_ * field_.Controls();
    result.control_rays.colwise() += Eigen::Vector3f(origin_.x(), origin_.y(), 1);
    result.scale = scale_;
    result.noise = scatter_ * scale_ / matches_.pixel;
    return result;
  }

  const MatchTable& matches_;
  std::vector<SmoothField::Row>& rows_;
  SmoothField field_;
  Eigen::Vector2f origin_;
  float scale_ = 0;
  float scatter_ = 0;
  std::vector<uint8_t> member_;
  int member_count_ = 0;
  std::vector<uint8_t> evictions_;  // Counted, so that no match comes and goes for ever.
  std::vector<std::pair<int, float>> changed_;
  std::vector<float> standardized_;
};

// The trials after which a larger group than `inliers` would almost surely have been hit.
int TrialsNeeded(int inliers, int count) {
  constexpr int kMostTrials = 1500;
  return std::min(1.0 * kMostTrials, 25.0 * count / std::max(1.0, 1.0 * inliers));
}

}  // namespace

absl::StatusOr<Registration> Register(const Problem& problem,
                                      std::span<const Observation> observations) {
  constexpr int kTrialsPerBatch = 32;
  constexpr int kMostGrowths = 12;
  const int min_inliers = problem.options.min_inliers;
  MatchTable& matches = problem.workspace.matches;
  matches.Reset(problem.model, observations);
  WarpGrower grower(problem.model, observations, matches, problem.workspace.match_rows);
  std::mt19937_64 random(problem.options.seed);

  Registration best;
  std::vector<uint8_t> explored(matches.count);
  const auto needed = [&] {
    return TrialsNeeded(best.evidence > warp::kLeastEvidence ? best.inliers.size() : 0,
                        matches.count);
  };
  for (int trials = 0, growths = 0; trials < needed() && growths < kMostGrowths;) {
    std::optional<Seed> leader;
    // Later batches are larger, so that the few growths go to the best seeds.
    for (const int end = trials + kTrialsPerBatch + trials / 4; trials < end; ++trials) {
      Checkpoint(trials);
      const std::optional<Seed> candidate = DrawSeed(matches, random);
      if (candidate && explored[candidate->anchor] == 0 &&
          (!leader || candidate->score > leader->score)) {
        leader = candidate;
      }
    }
    if (!leader || leader->score < warp::kLeastSeedScore) continue;
    const std::vector<int> support = SupportOf(*leader, matches);
    const auto is_explored = [&](int i) { return explored[i] != 0; };
    if (2 * std::ranges::count_if(support, is_explored) > std::ssize(support)) continue;
    ++growths;
    Registration grown = grower.Grow(*leader);
    if (grown.evidence > warp::kLeastEvidence) {
      // A repeated texture makes several groups, so the search for the next one starts afresh.
      for (const int i : grown.inliers) explored[i] = 1;
      trials = 0;
    }
    if (grown.evidence > best.evidence) best = std::move(grown);
  }
  if (!(best.evidence > warp::kLeastEvidence)) {
    return absl::NotFoundError(absl::StrCat(
        "no more of the ", matches.count, " matches agree with one surface than would by chance"));
  }
  if (std::ssize(best.inliers) < min_inliers) {
    return absl::NotFoundError(absl::StrCat(
        "only ", best.inliers.size(), " matches agree, and solve.min_inliers is ", min_inliers));
  }
  return best;
}

}  // namespace lamina
