#include "lamina/client/formats/animation/shape_basis.h"

#include <cmath>

namespace lamina::formats {

ShapeBasis FindShapeBasis(Eigen::MatrixXf shapes, double tolerance, int most) {
  ShapeBasis basis{shapes.rowwise().mean(), {}, Eigen::MatrixXf(most, shapes.cols())};
  // Takes a share of `direction` off each shape, and finds the one that is then furthest off.
  Eigen::Index worst = 0;
  const auto subtract = [&](const Eigen::VectorXf& direction, const Eigen::VectorXf& shares) {
    float furthest = 0;
    for (Eigen::Index k = 0; k < shapes.cols(); ++k) {
      shapes.col(k) -= shares[k] * direction;
      const float* end = shapes.col(k).data() + shapes.rows();
      for (const float* off = shapes.col(k).data(); off < end; off += 3) {
        const float squared = off[0] * off[0] + off[1] * off[1] + off[2] * off[2];
        if (squared <= furthest) continue;
        furthest = squared;
        worst = k;
      }
    }
    basis.error = std::sqrt(furthest);
  };
  subtract(basis.base, Eigen::VectorXf::Ones(shapes.cols()));

  do {
    // One step of the power method is enough: what it misses, later directions take.
    const Eigen::VectorXf likeness = shapes.transpose() * shapes.col(worst).normalized();
    const Eigen::VectorXf direction = (shapes * likeness.normalized()).normalized();
    const Eigen::VectorXf shares = shapes.transpose() * direction;
    subtract(direction, shares);
    const float least = shares.minCoeff();
    const float range = shares.maxCoeff() - least;
    basis.base += least * direction;
    basis.weights.row(std::ssize(basis.offsets)) =
        ((shares.array() - least) / (range > 0 ? range : 1)).min(1).transpose();
    basis.offsets.emplace_back(range * direction);
  } while (basis.error > tolerance && std::ssize(basis.offsets) < most);
  basis.weights.conservativeResize(std::ssize(basis.offsets), Eigen::NoChange);
  return basis;
}

}  // namespace lamina::formats
