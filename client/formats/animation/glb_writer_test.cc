#include "lamina/client/formats/animation/glb_writer.h"

#include <tiny_gltf.h>

#include <cstring>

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
  const tinygltf::Model model = LoadGlb(Must(writer.Format(texture, 0.001)));
  const tinygltf::Primitive& primitive = model.meshes.at(0).primitives.at(0);
  EXPECT_EQ(model.images.at(0).width, 4);
  EXPECT_EQ(model.nodes.at(0).scale.at(0), 0.001);
  EXPECT_THAT(FloatsOf(model, primitive.attributes.at("TEXCOORD_0")),
              ElementsAre(0, 1, 1, 1, 1, 0, 0.5, 0.75, 0, 0));
  EXPECT_THAT(FloatsOf(model, primitive.targets.at(1).at("POSITION")),
              ElementsAre(0, 0, 7, 0, 0, 0, 0, 0, 0, 0, 0, 7, 0, 0, 0));
  const tinygltf::AnimationSampler& sampler = model.animations.at(0).samplers.at(0);
  EXPECT_THAT(FloatsOf(model, sampler.input), ElementsAre(0.5, 0.75));
  EXPECT_THAT(FloatsOf(model, sampler.output), ElementsAre(1, 0, 0, 1));
}

TEST(Glb, ThinsALongRunEvenly) {
  GlbWriter writer({{0, 1, 2}}, {});
  for (size_t i = 0; i < GlbWriter::kMostKeys + 3; ++i) writer.Add(i, Points::Identity(3, 3));
  const tinygltf::Model model = LoadGlb(Must(writer.Format("", 1)));
  const std::vector<float> times = FloatsOf(model, model.animations.at(0).samplers.at(0).input);
  ASSERT_EQ(times.size(), GlbWriter::kMostKeys / 2 + 2);
  for (size_t k = 0; k < times.size(); ++k) ASSERT_EQ(times[k], 2 * k);
}

}  // namespace
}  // namespace lamina::formats
