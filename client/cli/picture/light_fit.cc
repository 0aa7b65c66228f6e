#include "lamina/client/cli/picture/light_fit.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <queue>

namespace lamina::cli {
namespace {

constexpr float kCellNoise = 3;            // In grey levels.
constexpr float kCellColourError = 0.03F;  // A share of the brightness.
constexpr float kCellMisalignment = 0.4F;  // In cells.
constexpr float kMostCellCost = 10;        // Standard deviations, squared.
constexpr float kLeastGloss = -12;         // A camera may crush its blacks.

const std::array<cv::Point, 4> kCellWays = {{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

using CellSums = cv::Vec<float, 6>;

Bgra GainOf(const cv::Vec4f& light) { return {light[0], light[1], light[2], 0}; }
float BrightnessOf(const Bgra& colour) { return colour.head<3>().mean(); }

// Solves from coarse to fine, each level drawn towards the one above. That fills holes, and keeps
// black print, which says little, from deciding anything. `solve` takes a cell's sums, the value
// from above, and a looseness that is 1 at the finest level.
template <typename Solve>
cv::Mat3f SolveCoarseToFine(const cv::Mat_<CellSums>& sums, const cv::Vec3f& start, Solve solve,
                            float looseness = 1) {
  cv::Mat3f values(sums.size(), start);
  if (std::max(sums.rows, sums.cols) > 2) {
    cv::Mat_<CellSums> coarser;
    cv::pyrDown(sums, coarser);
    cv::pyrUp(SolveCoarseToFine(coarser, start, solve, 2.5F * looseness), values, sums.size());
  }
  for (int y = 0; y < sums.rows; ++y) {
    for (int x = 0; x < sums.cols; ++x) values(y, x) = solve(sums(y, x), values(y, x), looseness);
  }
  return values;
}

}  // namespace

LightFit::LightFit(const cv::Mat3b& seen, const cv::Mat4b& print, const cv::Mat1b& mask)
    : index_(seen.size() / kCellSide, -1) {
  light_.cells = cv::Mat4f(index_.size(), cv::Vec4f(1, 1, 1, 0));
  for (int row = 0; row < index_.rows; ++row) {
    for (int column = 0; column < index_.cols; ++column) {
      Cell cell{{column, row}, 0, Bgra::Zero(), Bgra::Zero()};
      for (int y = row * kCellSide; y < (row + 1) * kCellSide; ++y) {
        for (int x = column * kCellSide; x < (column + 1) * kCellSide; ++x) {
          if (mask(y, x) == 0) continue;
          cell.seen += BgraOf(seen(y, x));
          cell.print += BgraOf(print(y, x));
          cell.slope_x += BgraOf(print(y, x + 1)) - BgraOf(print(y, x - 1));
          cell.slope_y += BgraOf(print(y + 1, x)) - BgraOf(print(y - 1, x));
        }
      }
      cell.share = cell.seen[3] / (255 * kCellSide * kCellSide);
      if (cell.share < 0.2F) continue;
      const Bgra per_pixel = Bgra(1, 1, 1, 0) * 255 / (2 * cell.seen[3]);
      cell.slope_x *= per_pixel;
      cell.slope_y *= per_pixel;
      cell.seen = Opaque(cell.seen);
      cell.print = Opaque(cell.print);
      index_(cell.at) = static_cast<int>(cells_.size());
      cells_.push_back(cell);
    }
  }
  if (cells_.empty()) return;
  for (Cell& cell : cells_) {
    // The larger of the two steps, so that a thin line counts too.
    const auto change = [&](cv::Point step) -> Bgra {
      const Bgra ahead = Neighbour(cell, step)->print - cell.print;
      const Bgra behind = cell.print - Neighbour(cell, -step)->print;
      return ahead.square().sum() > behind.square().sum() ? ahead : behind;
    };
    cell.across = change({1, 0});
    cell.down = change({0, 1});
  }
  TrustMatchingPatterns();
  FitExposure();
  FitCells(0.3F);
  FitCells(0.3F);
  Align();
  FitResponse();
  FitCells(0.5F);
  FitTint();
  for (Cell& cell : cells_) {
    cell.trusted = cell.trusted && StepTo(cell, light_.cells(cell.at)).cost < kMostCellCost / 2;
  }
  Spread();
  Retreat();
  FitCells(0.5F);
  Align();
  FitResponse();
  FitCells(1);
  Spread();
  Retreat();
  FitCells(1);
  FitTint();
}

// The cell itself, if there is none.
const LightFit::Cell* LightFit::Neighbour(const Cell& cell, cv::Point step) const {
  const cv::Point at = cell.at + step;
  const bool there = cv::Rect({}, index_.size()).contains(at) && index_(at) >= 0;
  return there ? &cells_[index_(at)] : &cell;
}

void LightFit::TrustMatchingPatterns() {
  constexpr float kLeastCorrelation = 0.8F;
  cv::Mat3f products = cv::Mat3f::zeros(index_.size());
  for (const Cell& cell : cells_) {
    for (const cv::Point step : kCellWays) {
      const Cell& next = *Neighbour(cell, step);
      const Bgra seen = next.seen - cell.seen;
      const Bgra print = next.print - cell.print;
      products(cell.at) +=
          cv::Vec3f((seen * print).sum(), seen.square().sum(), print.square().sum());
    }
  }
  cv::blur(products, products, {3, 3});
  size_t count = 0;
  for (Cell& cell : cells_) {
    constexpr float kFaint = 20;
    const cv::Vec3f& own = products(cell.at);
    cell.trusted = own[0] > kLeastCorrelation * std::sqrt((own[1] + kFaint) * (own[2] + kFaint));
    cell.patterned = cell.trusted;
    count += cell.trusted ? 1 : 0;
  }
  // Without a pattern, the majority must be right.
  if (100 * count >= cells_.size()) return;
  for (Cell& cell : cells_) cell.trusted = true;
}

void LightFit::FitExposure() {
  constexpr float kDark = 30;
  for (int c = 0; c < 3; ++c) {
    std::vector<float> ratios;
    for (const Cell& cell : cells_) {
      if (cell.trusted && cell.print[c] > kDark) ratios.push_back(cell.seen[c] / cell.print[c]);
    }
    if (ratios.empty()) continue;
    const auto middle = ratios.begin() + std::ssize(ratios) / 2;
    std::nth_element(ratios.begin(), middle, ratios.end());
    light_.response.mix(c, c) = *middle;
  }
  glint_ = light_.response.Glint();
}

Bgra LightFit::Expected(const Cell& cell, const cv::Vec4f& light) const {
  return GainOf(light) * light_.response.Of(cell.print) + light[3] * glint_;
}

// For each channel. Edges of the print count for little: a slight misalignment would leave their
// ghost in the light.
Bgra LightFit::Weights(const Cell& cell) const {
  const cv::Vec4f& light = light_.cells(cell.at);
  const Bgra expected = Expected(cell, light);
  const Bgra scale = kCellMisalignment * GainOf(light) * light_.response.mix.diagonal().array();
  const float edges = BrightnessOf(scale.square() * (cell.across.square() + cell.down.square()));
  const float noise = kCellNoise + kCellColourError * BrightnessOf(cell.seen);
  const float misfit = BrightnessOf((cell.seen - expected.min(255)).square());
  Bgra weights = Bgra::Constant(cell.share / (noise * noise + edges + misfit / 8));
  for (int c = 0; c < 3; ++c) {
    if (cell.seen[c] > kClippedLevel && expected[c] > cell.seen[c]) weights[c] = 0;
  }
  weights[3] = 0;
  return weights;
}

// What the print's colours cannot tell, as on a black-and-white page, stays unmixed.
void LightFit::FitResponse() {
  constexpr float kPull = 10 * 10;  // As much as colours that differ by 10 grey levels.
  constexpr float kCurveUnit = 1.0F / 255;
  std::array<Eigen::Matrix4f, 3> matrices;
  matrices.fill(Eigen::Matrix4f::Zero());
  Eigen::Matrix4f rights = Eigen::Matrix4f::Zero();
  Bgra totals = Bgra::Zero();
  float colourfulness = 0;
  for (const Cell& cell : cells_) {
    colourfulness = std::max(colourfulness, (cell.seen.head<3>() - cell.seen[1]).abs().maxCoeff());
    if (!cell.trusted) continue;
    const cv::Vec4f& light = light_.cells(cell.at);
    const Bgra weights = Weights(cell);
    totals += weights;
    for (int c = 0; c < 3; ++c) {
      Eigen::Vector4f row = cell.print;
      row[3] = kCurveUnit * row[c] * (255 - row[c]);
      row *= light[c];
      matrices[c] += (weights[c] * row) * row.transpose();
      rights.col(c) += weights[c] * (cell.seen[c] - light[3] * glint_[c]) * row;
    }
  }
  for (int c = 0; c < 3; ++c) {
    if (!(totals[c] > 0)) continue;
    // The usual response takes only its own channel, or else a grey camera's mixture.
    Eigen::Vector4f usual = Eigen::Vector4f::Unit(c);
    if (colourfulness < 1) usual << 0.114F, 0.587F, 0.299F, 0;
    const float pull = kPull * totals[c];
    usual *= usual.dot(rights.col(c)) / (usual.dot(matrices[c] * usual) + 1e-3F * pull);
    const Eigen::Vector4f fit = (matrices[c] + pull * Eigen::Matrix4f::Identity())
                                    .llt()
                                    .solve(rights.col(c) + pull * usual);
    light_.response.mix.row(c).head<3>() = fit.head<3>();
    light_.response.curve[c] = kCurveUnit * fit[3];
  }
  glint_ = light_.response.Glint();
}

// One gain for all channels, and the gloss. At a `freedom` of 1 they follow creases.
void LightFit::FitCells(float freedom) {
  constexpr float kGainDeviation = 0.04F;
  constexpr float kGlossDeviation = 2;
  constexpr float kGlossGrowth = 0.25F;  // Where there is gloss, it changes fast.
  cv::Mat_<CellSums> sums(index_.size(), CellSums());
  for (const Cell& cell : cells_) {
    if (!cell.trusted) continue;
    const cv::Vec4f& light = light_.cells(cell.at);
    const Bgra ink = light_.response.Of(cell.print) * GainOf(light) / BrightnessOf(GainOf(light));
    const Bgra weights = Weights(cell);
    sums(cell.at) = {(weights * ink * ink).sum(),          (weights * ink * glint_).sum(),
                     (weights * glint_ * glint_).sum(),    (weights * ink * cell.seen).sum(),
                     (weights * glint_ * cell.seen).sum(), 0};
  }
  const cv::Mat3f solved = SolveCoarseToFine(
      sums, {1, 0, 0}, [&](const CellSums& own, const cv::Vec3f& above, float looseness) {
        const double loose = freedom * looseness;
        const double hold_gain = 1 / std::pow(kGainDeviation * loose, 2);
        const double hold_gloss =
            1 / std::pow(std::min(loose, 12.0) *
                             (kGlossDeviation + kGlossGrowth * std::max(0.0F, above[1])),
                         2);
        const double a = own[0] + hold_gain;
        const double c = own[2] + hold_gloss;
        const double first = own[3] + hold_gain * above[0];
        const double second = own[4] + hold_gloss * above[1];
        const double gloss = std::max<double>(
            kLeastGloss, (a * second - own[1] * first) / (a * c - 1.0 * own[1] * own[1]));
        return cv::Vec3f(std::max(0.02, (first - own[1] * gloss) / a), gloss, 0);
      });
  for (int y = 0; y < solved.rows; ++y) {
    for (int x = 0; x < solved.cols; ++x) {
      cv::Vec4f& light = light_.cells(y, x);
      light *= solved(y, x)[0] / BrightnessOf(GainOf(light));
      light[3] = solved(y, x)[1];
    }
  }
}

// Slides the print to where the frame has it. What is left of the difference is then the light's.
void LightFit::Align() {
  constexpr float kSlideDeviation = 0.16F;  // In pixels, as is the next.
  constexpr float kLongestSlide = 2;
  cv::Mat_<CellSums> sums(index_.size(), CellSums());
  for (const Cell& cell : cells_) {
    if (!cell.trusted) continue;
    const cv::Vec4f& light = light_.cells(cell.at);
    const Bgra x = GainOf(light) * (light_.response.mix * cell.slope_x.matrix()).array();
    const Bgra y = GainOf(light) * (light_.response.mix * cell.slope_y.matrix()).array();
    const Bgra weights = Weights(cell);
    const Bgra rest = weights * (cell.seen - Expected(cell, light));
    sums(cell.at) = {(weights * x * x).sum(), (weights * x * y).sum(), (weights * y * y).sum(),
                     (x * rest).sum(),        (y * rest).sum(),        0};
  }
  const cv::Mat3f slides = SolveCoarseToFine(
      sums, {0, 0, 0}, [](const CellSums& own, const cv::Vec3f& above, float looseness) {
        const double deviation = kSlideDeviation * std::min(looseness, 100.0F);
        const double hold = 1 / (deviation * deviation);
        const cv::Vec2d slide =
            cv::Matx22d(own[0] + hold, own[1], own[1], own[2] + hold)
                .solve(cv::Vec2d(own[3] + hold * above[0], own[4] + hold * above[1]),
                       cv::DECOMP_LU);
        return cv::Vec3f(slide[0], slide[1], 0);
      });
  for (Cell& cell : cells_) {
    const auto slide = [&](int axis) {
      return std::clamp(slides(cell.at)[axis], -kLongestSlide, kLongestSlide);
    };
    cell.print = (cell.print + slide(0) * cell.slope_x + slide(1) * cell.slope_y).max(0).min(255);
  }
}

// Lamps of different colours tint broad parts of the surface.
void LightFit::FitTint() {
  constexpr float kTintDeviation = 0.002F;
  cv::Mat_<CellSums> sums(index_.size(), CellSums());
  for (const Cell& cell : cells_) {
    if (!cell.trusted) continue;
    const cv::Vec4f& light = light_.cells(cell.at);
    const Bgra ink = light_.response.Of(cell.print) * BrightnessOf(GainOf(light));
    const Bgra weighted = Weights(cell) * ink;
    for (int c = 0; c < 3; ++c) {
      sums(cell.at)[c] = weighted[c] * ink[c];
      sums(cell.at)[c + 3] = weighted[c] * (cell.seen[c] - light[3] * glint_[c]);
    }
  }
  const cv::Mat3f tints =
      SolveCoarseToFine(sums, {1, 1, 1}, [](const CellSums& own, cv::Vec3f tint, float looseness) {
        const float hold = 1 / (kTintDeviation * looseness * kTintDeviation * looseness);
        for (int c = 0; c < 3; ++c) {
          tint[c] = std::max(0.1F, (own[c + 3] + hold * tint[c]) / (own[c] + hold));
        }
        return tint;
      });
  for (int y = 0; y < tints.rows; ++y) {
    for (int x = 0; x < tints.cols; ++x) {
      cv::Vec4f& light = light_.cells(y, x);
      const float gain = BrightnessOf(GainOf(light));
      for (int c = 0; c < 3; ++c) light[c] = gain * tints(y, x)[c];
    }
  }
}

LightFit::Step LightFit::StepTo(const Cell& cell, const cv::Vec4f& from) const {
  const Bgra expected = Expected(cell, from);
  Bgra difference = cell.seen - expected;
  Bgra telling(1, 1, 1, 0);
  for (int c = 0; c < 3; ++c) {
    if (cell.seen[c] > kClippedLevel && difference[c] < 0) telling[c] = 0;
  }
  difference *= telling;
  // A shadow may begin abruptly, but gloss swells.
  const float gain_step = difference.sum() < 0 ? 0.15F : 0.08F;
  const float gloss_step = 3 + 0.2F * std::max(0.0F, from[3]);
  const Bgra shading = gain_step * telling * (expected - from[3] * glint_);
  const Bgra gloss = gloss_step * telling * glint_;
  const Bgra shift = kCellMisalignment * GainOf(from);
  ColourTolerance tolerance(kCellNoise + kCellColourError * BrightnessOf(cell.seen));
  tolerance.Along(shading).Along(gloss);
  tolerance.Along(shift * (light_.response.mix * cell.across.matrix()).array());
  tolerance.Along(shift * (light_.response.mix * cell.down.matrix()).array());
  Step step{tolerance.Cost(difference),
            from * std::max(0.1F, 1 + gain_step * tolerance.StepsIn(difference, shading))};
  step.light[3] =
      std::max(kLeastGloss, from[3] + gloss_step * tolerance.StepsIn(difference, gloss));
  return step;
}

// The easiest steps come first, so that each cell is judged by its most telling neighbour.
void LightFit::Spread() {
  constexpr float kDeepestShadow = 0.2F;
  struct Offer {
    Step step;
    int cell;
    bool operator<(const Offer& other) const { return step.cost > other.step.cost; }
  };
  std::priority_queue<Offer> offers;
  const auto offer_around = [&](const Cell& cell) {
    for (const cv::Point way : kCellWays) {
      const Cell& next = *Neighbour(cell, way);
      if (next.trusted) continue;
      const Step step = StepTo(next, light_.cells(cell.at));
      if (step.cost < kMostCellCost && step.light[1] > kDeepestShadow) {
        offers.push({step, index_(next.at)});
      }
    }
  };
  for (const Cell& cell : cells_) {
    if (cell.trusted) offer_around(cell);
  }
  while (!offers.empty()) {
    const Offer offer = offers.top();
    offers.pop();
    Cell& cell = cells_[offer.cell];
    if (std::exchange(cell.trusted, true)) continue;
    light_.cells(cell.at) = offer.step.light;
    offer_around(cell);
  }
}

// Skin on an orange print looks like gloss, so trust may leak into a hand. It is taken back from
// what continues an unexplained cell's colour without showing the print's pattern.
void LightFit::Retreat() {
  struct Front {
    const Cell* cell;
    const Cell* origin;
  };
  std::vector<Front> fronts;
  for (const Cell& cell : cells_) {
    const auto doubted = [&](cv::Point way) { return !Neighbour(cell, way)->trusted; };
    if (!cell.trusted && std::ranges::count_if(kCellWays, doubted) >= 3)
      fronts.push_back({&cell, &cell});
  }
  for (size_t i = 0; i < fronts.size(); ++i) {
    const auto [cell, origin] = fronts[i];
    const ColourTolerance tolerance = ColourTolerance(4).Along(0.08F * origin->seen);
    for (const cv::Point way : kCellWays) {
      Cell& next = cells_[index_(Neighbour(*cell, way)->at)];
      if (!next.trusted || next.patterned ||
          tolerance.Cost(next.seen - origin->seen) > kMostCellCost)
        continue;
      next.trusted = false;
      fronts.push_back({&next, origin});
    }
  }
}

cv::Mat1b LightFit::Unexplained() const {
  cv::Mat1b mask = cv::Mat1b::zeros(index_.size());
  for (const Cell& cell : cells_) mask(cell.at) = cell.trusted ? 0 : 255;
  return mask;
}

void LightFit::Settle(const cv::Mat1b& covered) {
  cv::Mat1b touched = cv::Mat1b::zeros(index_.size());
  if (!covered.empty()) cv::resize(covered, touched, index_.size(), 0, 0, cv::INTER_AREA);
  cv::dilate(touched, touched, cv::Mat(), {-1, -1}, 2);
  size_t glossy = 0;
  for (Cell& cell : cells_) {
    // What is neither explained nor covered, and brighter in every colour, is a sharp gloss.
    const bool gloss =
        !cell.trusted && (cell.seen - Expected(cell, light_.cells(cell.at)).min(kClippedLevel))
                                 .head<3>()
                                 .minCoeff() > 0;
    cell.trusted = (cell.trusted || gloss) && touched(cell.at) == 0;
    if (gloss && cell.trusted) ++glossy;
  }
  const int rounds = 100 * glossy > cells_.size() ? 4 : (covered.empty() ? 0 : 1);
  for (int round = 0; round < rounds; ++round) FitCells(1);
  if (rounds > 0) FitTint();
}

}  // namespace lamina::cli
