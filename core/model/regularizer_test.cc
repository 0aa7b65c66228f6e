// What the paper proves about A and P, on irregular meshes drawn from many seeds.
#include "lamina/core/model/regularizer.h"

#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <numeric>

#include "lamina/core/model/parameterization.h"
#include "lamina/core/model/sampling.h"
#include "lamina/core/synth/random.h"
#include "lamina/core/synth/shapes.h"

namespace lamina {
namespace {

// Seeds take turns: a planar mesh, an open curved one, a closed one.
class LaplacianTest : public testing::TestWithParam<int> {
 protected:
  LaplacianTest() {
    const bool closed = GetParam() % 3 == 2;
    mesh_ = synth::MakeShape(closed ? synth::ShapeKind::kSphere : synth::ShapeKind::kIrregularSheet,
                             40, GetParam())
                .mesh;
    mesh_.vertices /= 100;
    if (closed) mesh_.vertices += 0.01 * Draw(3, count());
    if (!closed && !planar())
      mesh_.vertices.row(2) = 0.3 * (2 * mesh_.vertices.row(0)).array().cos();
    mesh_.vertices = Rotation() * mesh_.vertices;
    regularizer_ =
        planar() ? PlanarRegularizer(mesh_) : NonPlanarRegularizer(mesh_, random_.Uniform(0.5, 2));
    std::vector<int> all(count());
    std::iota(all.begin(), all.end(), 0);
    whole_ = Parameterize(regularizer_, count(), all).value();
    part_ = Parameterize(regularizer_, count(), DrawVertices(count(), 12, GetParam())).value();
  }

  static bool planar() { return GetParam() % 3 == 0; }
  int count() const { return mesh_.vertices.cols(); }
  Eigen::MatrixXd Draw(int rows, int columns) {
    return Eigen::MatrixXd::NullaryExpr(rows, columns, [&] { return random_.Normal(); });
  }
  Eigen::Matrix3d Rotation() {
    return Eigen::Quaterniond(Eigen::Vector4d(Draw(4, 1)).normalized()).toRotationMatrix();
  }
  Eigen::MatrixXd AffineImage() {
    return (Draw(3, 3) * mesh_.vertices).colwise() + Eigen::Vector3d(4, -2, 9);
  }
  // |A x|², with the virtual vertices eliminated.
  double Energy(const Eigen::MatrixXd& x) const {
    return (x * whole_.bending * x.transpose()).trace();
  }

  synth::Random random_{static_cast<uint64_t>(GetParam())};
  Mesh mesh_;
  Regularizer regularizer_;
  Parameterization whole_;
  Parameterization part_;
};

INSTANTIATE_TEST_SUITE_P(Seeds, LaplacianTest, testing::Range(0, 12));

TEST_P(LaplacianTest, ChoosesTheRegularizer) { EXPECT_EQ(IsNearlyPlanar(mesh_), planar()); }

TEST_P(LaplacianTest, AAnnihilatesAffineImagesAndNothingElse) {
  EXPECT_NEAR(Energy(AffineImage()), 0, 1e-7);
  const Eigen::VectorXd values =
      Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(whole_.bending).eigenvalues();
  EXPECT_EQ((values.array() < 1e-8).count(), planar() ? 3 : 4);
}

TEST_P(LaplacianTest, EnergyIsInvariantToRigidMotion) {
  const Eigen::MatrixXd bent = mesh_.vertices + 0.1 * Draw(3, count());
  const Eigen::MatrixXd moved = (Rotation() * bent).colwise() + Eigen::Vector3d(3, 1, -7);
  ASSERT_GT(Energy(bent), 0.1);
  EXPECT_NEAR(Energy(moved) / Energy(bent), 1, 1e-7);
}

TEST_P(LaplacianTest, PInterpolatesItsControlVerticesWithTheLeastEnergy) {
  const Eigen::MatrixXd controls = Draw(3, part_.controls.size());
  const Eigen::MatrixXd x = controls * part_.basis.transpose();
  EXPECT_TRUE(x(Eigen::all, part_.controls).isApprox(controls, 1e-12));
  EXPECT_NEAR((controls * part_.bending * controls.transpose()).trace() / Energy(x), 1, 1e-6);
  Eigen::MatrixXd gradient = x * whole_.bending;
  gradient(Eigen::all, part_.controls).setZero();
  EXPECT_LT(gradient.norm(), 1e-6);
}

TEST_P(LaplacianTest, PReproducesAffineMaps) {
  const Eigen::MatrixXd image = AffineImage();
  const Eigen::MatrixXd controls = image(Eigen::all, part_.controls);
  EXPECT_TRUE((controls * part_.basis.transpose()).isApprox(image, 1e-7));
}

TEST_P(LaplacianTest, RestrictingEqualsStartingAnew) {
  EXPECT_TRUE(Restrict(whole_, part_.controls).value().basis.isApprox(part_.basis, 1e-6));
}

}  // namespace
}  // namespace lamina
