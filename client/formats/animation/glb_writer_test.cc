#include "lamina/client/formats/animation/glb_writer.h"

#include <tiny_gltf.h>

#include <cstring>
#include <opencv2/core.hpp>

#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/testing.h"

namespace lamina::formats {
namespace {

using ::testing::ElementsAre;

tinygltf::Model LoadGlb(const std::string& bytes) {
  tinygltf::Model model;
  std::string error;
  std::string warning;
  EXPECT_TRUE(tinygltf::TinyGLTF().LoadBinaryFromMemory(
      &model, &error, &warning, reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()))
      << error;
  return model;
}

std::vector<float> FloatsOf(const tinygltf::Model& model, int accessor) {
  const tinygltf::BufferView& view = model.bufferViews.at(model.accessors.at(accessor).bufferView);
  std::vector<float> values(view.byteLength / sizeof(float));
  std::memcpy(values.data(), &model.buffers[0].data.at(view.byteOffset), view.byteLength);
  return values;
}

// The positions at a key, as a viewer computes them.
Eigen::VectorXf Played(const tinygltf::Model& model, size_t key) {
  const tinygltf::Primitive& primitive = model.meshes.at(0).primitives.at(0);
  const auto positions = [&](const std::map<std::string, int>& attributes) -> Eigen::VectorXf {
    const std::vector<float> values = FloatsOf(model, attributes.at("POSITION"));
    return Eigen::Map<const Eigen::VectorXf>(values.data(), values.size());
  };
  const std::vector<float> weights = FloatsOf(model, model.animations.at(0).samplers.at(0).output);
  Eigen::VectorXf sum = positions(primitive.attributes);
  for (size_t i = 0; i < primitive.targets.size(); ++i) {
    const float weight = weights.at(key * primitive.targets.size() + i);
    EXPECT_TRUE(weight >= 0 && weight <= 1) << "Blender would clamp " << weight;
    sum += weight * positions(primitive.targets[i]);
  }
  return sum;
}

TEST(Glb, PlaysEachShapeAtItsTime) {
  // Vertex 0 lies on a seam, and vertex 4 has no face.
  Eigen::Matrix2Xd uvs(2, 6);
  uvs << 0, 1, 1, 0.5, 1, 0, 0, 0, 1, 0.25, 1, 1;
  GlbWriter writer({{0, 1, 2}, {0, 2, 3}}, uvs);
  Points shape = Points::Identity(3, 5);
  writer.Add(0.5, shape);
  shape(2, 0) = 7;
  writer.Add(0.75, shape);

  const std::string texture = Must(EncodeImage(cv::Mat::zeros(2, 4, CV_8UC3), ".png"));
  const tinygltf::Model model = LoadGlb(Must(writer.Format(texture, 0.001)).bytes);
  const tinygltf::Primitive& primitive = model.meshes.at(0).primitives.at(0);
  EXPECT_EQ(model.images.at(0).width, 4);
  EXPECT_EQ(model.nodes.at(0).scale.at(0), 0.001);
  EXPECT_THAT(FloatsOf(model, primitive.attributes.at("TEXCOORD_0")),
              ElementsAre(0, 1, 1, 1, 1, 0, 0.5, 0.75, 0, 0));
  const Points last = shape(Eigen::all, {0, 1, 2, 0, 3});
  EXPECT_TRUE(Played(model, 1).isApprox(last.cast<float>().reshaped()));
  EXPECT_NEAR(Played(model, 0)[2], 0, 1e-5);
  const tinygltf::AnimationSampler& sampler = model.animations.at(0).samplers.at(0);
  EXPECT_THAT(FloatsOf(model, sampler.input), ElementsAre(0.5, 0.75));
}

TEST(Glb, ALongRunNeedsFewTargetsAndStatesItsError) {
  constexpr int kCount = 90;
  constexpr int kKeys = 400;
  std::vector<Face> faces(kCount / 3);
  for (int f = 0; f < kCount / 3; ++f) faces[f] = {3 * f, 3 * f + 1, 3 * f + 2};
  for (const double noise : {0.0, 0.3}) {
    GlbWriter writer(faces, {});
    std::vector<Points> shapes;
    cv::RNG random(1);
    for (int key = 0; key < kKeys; ++key) {
      Points& shape = shapes.emplace_back(3, kCount);
      for (int i = 0; i < kCount; ++i) {
        shape.col(i) << i + 0.1 * key, 9 * std::sin(0.1 * i + 0.05 * key),
            500 + std::sin(1e-4 * i * key);
      }
      for (double& value : shape.reshaped()) value += random.gaussian(noise);
      writer.Add(key, shape);
    }
    const GlbWriter::File file = Must(writer.Format("", 1));
    const tinygltf::Model model = LoadGlb(file.bytes);
    EXPECT_LE(model.meshes[0].primitives[0].targets.size(),
              noise == 0 ? 10 : GlbWriter::kMostTargets);
    EXPECT_EQ(file.error <= GlbWriter::kTolerance * file.diagonal, noise == 0);
    for (int key = 0; key < kKeys; key += 57) {
      const Points played = Played(model, key).cast<double>().reshaped(3, kCount);
      EXPECT_LE((played - shapes[key]).colwise().norm().maxCoeff(), file.error + 1e-3);
    }
  }
}

TEST(Glb, ThinsALongRunEvenly) {
  GlbWriter writer({{0, 1, 2}}, {});
  for (size_t i = 0; i < GlbWriter::kMostKeys + 3; ++i) writer.Add(i, Points::Identity(3, 3));
  const tinygltf::Model model = LoadGlb(Must(writer.Format("", 1)).bytes);
  const std::vector<float> times = FloatsOf(model, model.animations.at(0).samplers.at(0).input);
  ASSERT_EQ(times.size(), GlbWriter::kMostKeys / 2 + 2);
  for (size_t k = 0; k < times.size(); ++k) ASSERT_EQ(times[k], 2 * k);
}

}  // namespace
}  // namespace lamina::formats
