#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>

#include "lamina/client/formats/animation/glb_writer.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/testing.h"

namespace lamina::formats {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// A unit square: x y z u v interleaved, then two triangles as bytes.
std::string SquareBuffer() {
  const std::array<float, 20> vertices = {0, 0, 0, 0, 0, 1, 0, 0, 1, 0,
                                          1, 1, 0, 1, 1, 0, 1, 0, 0, 1};
  return std::string(reinterpret_cast<const char*>(vertices.data()), sizeof(vertices)) +
         std::string({0, 1, 2, 0, 2, 3});
}

const std::string kSquareGltf = R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
"nodes": [{"translation": [0, 0, 5], "children": [1]},
          {"mesh": 0, "rotation": [0, 0, 0.70710678, 0.70710678], "scale": [2, 3, 1]}],
"meshes": [{"primitives": [
  {"attributes": {"POSITION": 0, "TEXCOORD_1": 1}, "indices": 2, "material": 0},
  {"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "indices": 3, "material": 1}]}],
"materials": [
  {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "texCoord": 1, "extensions":
    {"KHR_texture_transform": {"offset": [0, 1], "rotation": 1.57079632679, "scale": [0.5, 0.5]}}}}},
  {"emissiveTexture": {"index": 1}}],
"textures": [{"source": 0, "sampler": 0}, {"source": 1}], "samplers": [{"wrapS": 33071}],
"images": [{"uri": "my%20print.png"}, {"uri": "data:image/png;base64,c2Vjb25k"}],
"accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
  {"bufferView": 0, "byteOffset": 12, "componentType": 5126, "count": 4, "type": "VEC2"},
  {"bufferView": 1, "componentType": 5121, "count": 3, "type": "SCALAR"},
  {"bufferView": 1, "byteOffset": 3, "componentType": 5121, "count": 3, "type": "SCALAR"}],
"bufferViews": [{"buffer": 0, "byteLength": 80, "byteStride": 20},
                {"buffer": 0, "byteOffset": 80, "byteLength": 6}],
"buffers": [{"uri": "square.bin", "byteLength": 86}]})";

TEST(Gltf, PlacesTheNodesAndFindsEachPrimitivesTexture) {
  const TempFolder folder;
  folder.Write("square.bin", SquareBuffer());
  folder.Write("my print.png", "first");
  const MeshFile file = Must(ReadMesh(folder.Write("a.gltf", kSquareGltf)));
  ASSERT_EQ(file.mesh.vertices.cols(), 4);
  EXPECT_TRUE(file.mesh.vertices.col(2).isApprox(Eigen::Vector3d(-3, 2, 5), 1e-6));
  EXPECT_THAT(file.mesh.faces, ElementsAre(Face{0, 1, 2}, Face{0, 2, 3}));
  EXPECT_THAT(file.face_textures, ElementsAre(0, 1));
  EXPECT_EQ(file.textures.at(0).embedded + file.textures.at(1).embedded, "firstsecond");
  EXPECT_THAT(file.textures[0].wrap, ElementsAre(Wrap::kClamp, Wrap::kRepeat));
  // The transform is the specification's example, which uses the image's lower left quarter.
  EXPECT_TRUE(file.corner_uvs.col(1).isApprox(Eigen::Vector2d(0, 0.5), 1e-6));
  EXPECT_TRUE(file.corner_uvs.col(2).isApprox(Eigen::Vector2d(0.5, 0.5), 1e-6));
  EXPECT_EQ(file.corner_uvs.col(3), Eigen::Vector2d(0, 1));
}

TEST(Gltf, NamesWhatItCannotRead) {
  const std::string uri =
      "data:application/octet-stream;base64," + absl::Base64Escape(SquareBuffer());
  const auto error = [&](const char* from, const char* to) {
    return ErrorOf(
        ParseGltf("f", absl::StrReplaceAll(kSquareGltf, {{"square.bin", uri}, {from, to}}), {}));
  };
  EXPECT_EQ(error("\"count\": 4", "\"count\": 4"), "");
  EXPECT_EQ(error("\"count\": 4", "\"count\": 5"), "f: accessor 0 reaches past its buffer view");
  EXPECT_EQ(error("\"count\": 4", "\"count\": 3"), "f: there is no vertex 3");
  EXPECT_EQ(error("\"children\": [1]", "\"children\": [0]"), "f: node 0 has two parents");
  EXPECT_THAT(
      error("\"scenes\"", R"("extensionsRequired": ["KHR_draco_mesh_compression"], "scenes")"),
      HasSubstr("\"KHR_draco_mesh_compression\", which is not read"));
  EXPECT_THAT(ErrorOf(ParseGltf("f", kSquareGltf, {})), HasSubstr("square.bin"));
}

TEST(Gltf, ReadsTheFirstFrameOfAResult) {
  GlbWriter writer({{0, 1, 2}}, Eigen::Matrix2Xd::Identity(2, 3));
  writer.Add(0, Points::Identity(3, 3));
  writer.Add(1, 4 * Points::Identity(3, 3));
  const std::string bytes = Must(writer.Format("\xFF\xD8 a JPEG", 2)).bytes;
  const MeshFile file = Must(ParseGltf("f", bytes, {}));
  EXPECT_TRUE(
      file.mesh.vertices.isApprox(Eigen::Vector3d(2, -2, -2).asDiagonal().toDenseMatrix(), 1e-5));
  EXPECT_TRUE(file.corner_uvs.isIdentity());
  EXPECT_EQ(file.textures.at(0).embedded, "\xFF\xD8 a JPEG");
  EXPECT_EQ(ErrorOf(ParseGltf("f", bytes.substr(0, bytes.size() - 4), {})), "f: is cut short");
}

}  // namespace
}  // namespace lamina::formats
