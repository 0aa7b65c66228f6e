#include "lamina/core/synth/hanging_cloth.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/synth/random.h"

namespace lamina::synth {
namespace {

constexpr double kClothMetres = 0.6;
constexpr int kClothCells = 36;  // Along the longer side.
constexpr int kSettlingShapes = ClothRecording::kRate * 3 / 2;
constexpr int kRecordedShapes = ClothRecording::kRate * 4;

// A seeded sine of time, with a rate in radians a second.
class Oscillation {
 public:
  Oscillation(Random& random, double slowest, double fastest)
      : phase_(random.Angle()), rate_(random.Uniform(slowest, fastest)) {}

  float At(double seconds, float shift = 0) const {
    return std::sin(static_cast<float>(phase_ + rate_ * seconds) + shift);
  }

 private:
  double phase_;
  double rate_;
};

// A breeze through the cloth, with eddies that travel over it and come in gusts.
class GustyWind {
 public:
  explicit GustyWind(Random random)
      : gust_(random, 2, 3), breeze_(random, 1.5, 2.5), crosswind_(random, 1.5, 3) {
    for (const double wavenumber : {7.0, 12.0, 19.0}) {
      const double heading = random.Uniform(-0.7, 0.7);
      const double signed_wavenumber = random.Index(2) == 0 ? wavenumber : -wavenumber;
      eddies_.push_back({Oscillation(random, 4, 8),
                         static_cast<float>(signed_wavenumber * std::cos(heading)),
                         static_cast<float>(signed_wavenumber * std::sin(heading))});
    }
  }

  Cloth::Nodes At(const Cloth::Nodes& nodes, double seconds, float strength) const {
    const float eddy_speed = 0.22F + 0.12F * gust_.At(seconds);
    const Eigen::Vector4f even(0.4F * crosswind_.At(seconds), 0, 0.18F * breeze_.At(seconds), 0);
    Cloth::Nodes wind(nodes.size(), strength * even);
    for (const Eddy& eddy : eddies_) {
      for (size_t i = 0; i < nodes.size(); ++i) {
        const float shift = eddy.wavenumber_x * nodes[i].x() + eddy.wavenumber_y * nodes[i].y();
        wind[i].z() += strength * eddy_speed * eddy.swing.At(seconds, shift);
      }
    }
    return wind;
  }

 private:
  struct Eddy {
    Oscillation swing;
    float wavenumber_x;
    float wavenumber_y;
  };

  Oscillation gust_;
  Oscillation breeze_;
  Oscillation crosswind_;
  std::vector<Eddy> eddies_;
};

// One peg stays near the middle of the top edge, and one at each corner moves about it.
class MovingPegs {
 public:
  MovingPegs(const Cloth::Nodes& rest, int columns, Random random) {
    const int middle = static_cast<int>(columns * random.Uniform(0.35, 0.65));
    middle_ = {middle, rest[middle]};
    for (const int corner : {0, columns - 1}) {
      arms_.push_back({corner, rest[corner].x() - rest[middle].x(), Oscillation(random, 1.5, 2.8),
                       Oscillation(random, 1.2, 2.2)});
    }
  }

  std::vector<Cloth::Peg> At(double seconds, float strength) const {
    std::vector<Cloth::Peg> pegs = {middle_};
    for (const Arm& arm : arms_) {
      const float reach = arm.length * (1 - strength * (0.14F + 0.11F * arm.slack.At(seconds)));
      const float turn = 0.25F * strength * arm.turn.At(seconds);
      pegs.push_back({arm.node, middle_.position +
                                    reach * Eigen::Vector4f(std::cos(turn), 0, std::sin(turn), 0)});
    }
    return pegs;
  }

 private:
  struct Arm {
    int node;
    float length;  // Negative to the left.
    Oscillation slack;
    Oscillation turn;
  };

  Cloth::Peg middle_;
  std::vector<Arm> arms_;
};

void CentreAndScale(std::vector<Cloth::Nodes>& shapes, float scale) {
  Eigen::Vector4d sum = Eigen::Vector4d::Zero();
  for (const Cloth::Nodes& shape : shapes) {
    for (const Eigen::Vector4f& node : shape) sum += node.cast<double>() / shape.size();
  }
  const Eigen::Vector4f centre = (sum / shapes.size()).cast<float>();
  for (Cloth::Nodes& shape : shapes) {
    for (Eigen::Vector4f& node : shape) node = scale * (node - centre);
  }
}

}  // namespace

ClothRecording RecordHangingCloth(const Eigen::Vector2d& size, uint64_t seed, double strength) {
  const Eigen::Vector2d proportions = size / size.maxCoeff();
  const auto node_count = [](double proportion) {
    return 1 + std::max(3, static_cast<int>(std::lround(kClothCells * proportion)));
  };
  ClothRecording recording = {node_count(proportions.x()), node_count(proportions.y()), {}};
  Cloth cloth(recording.columns, recording.rows, (kClothMetres * proportions).cast<float>());
  const GustyWind wind(Random(seed, 'W'));
  const MovingPegs pegs(cloth.nodes(), recording.columns, Random(seed, 'H'));
  for (int shape = 1; shape <= kSettlingShapes + kRecordedShapes; ++shape) {
    const double seconds = 1.0 * shape / ClothRecording::kRate;
    // The cloth starts flat, and a sudden pull would crumple it.
    const double rise = std::min(1.0, 1.0 * shape / kSettlingShapes);
    const auto eased = static_cast<float>(std::clamp(strength, 0.0, 2.0) * rise * (2 - rise));
    cloth.Advance(1.0F / ClothRecording::kRate, pegs.At(seconds, static_cast<float>(rise) * eased),
                  wind.At(cloth.nodes(), seconds, eased));
    if (shape > kSettlingShapes) recording.shapes.push_back(cloth.nodes());
  }
  CentreAndScale(recording.shapes, static_cast<float>(size.maxCoeff() / kClothMetres));
  return recording;
}

}  // namespace lamina::synth
