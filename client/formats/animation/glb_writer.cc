#include "lamina/client/formats/animation/glb_writer.h"

#include <tiny_gltf.h>

#include <cmath>
#include <limits>
#include <map>
#include <sstream>
#include <tuple>

#include "lamina/client/formats/animation/shape_basis.h"
#include "lamina/client/formats/image/image_header.h"

namespace lamina::formats {
namespace {

// Returns the index of the new buffer view.
template <typename Container>
int AddView(tinygltf::Model& model, const Container& values, int target = 0) {
  std::vector<uint8_t>& buffer = model.buffers[0].data;
  tinygltf::BufferView& view = model.bufferViews.emplace_back();
  view.buffer = 0;
  view.byteOffset = buffer.size();
  view.byteLength = values.size() * sizeof(*values.data());
  view.target = target;
  const auto* bytes = reinterpret_cast<const uint8_t*>(values.data());
  buffer.insert(buffer.end(), bytes, bytes + view.byteLength);
  buffer.resize((buffer.size() + 3) / 4 * 4);
  return static_cast<int>(model.bufferViews.size()) - 1;
}

int AddAccessor(tinygltf::Model& model, int view, int type, size_t count,
                int component = TINYGLTF_COMPONENT_TYPE_FLOAT) {
  tinygltf::Accessor& accessor = model.accessors.emplace_back();
  accessor.bufferView = view;
  accessor.type = type;
  accessor.componentType = component;
  accessor.count = count;
  return static_cast<int>(model.accessors.size()) - 1;
}

int AddPositions(tinygltf::Model& model, const Eigen::Matrix3Xf& positions) {
  const int index = AddAccessor(model, AddView(model, positions, TINYGLTF_TARGET_ARRAY_BUFFER),
                                TINYGLTF_TYPE_VEC3, positions.cols());
  for (int axis = 0; axis < 3; ++axis) {
    model.accessors[index].minValues.push_back(positions.row(axis).minCoeff());
    model.accessors[index].maxValues.push_back(positions.row(axis).maxCoeff());
  }
  return index;
}

void AddMaterial(tinygltf::Model& model, const std::string& texture) {
  tinygltf::Material& material = model.materials.emplace_back();
  material.name = "surface";
  material.doubleSided = true;
  material.pbrMetallicRoughness.metallicFactor = 0;
  if (texture.empty()) return;
  material.pbrMetallicRoughness.baseColorTexture.index = 0;
  model.textures.emplace_back().source = 0;
  tinygltf::Image& image = model.images.emplace_back();
  image.bufferView = AddView(model, texture);
  image.mimeType = IsJpeg(texture) ? "image/jpeg" : "image/png";
}

// `weights` has a column for each time.
void AddAnimation(tinygltf::Model& model, const std::vector<float>& times,
                  const Eigen::MatrixXf& weights) {
  const size_t count = times.size();
  tinygltf::Animation& animation = model.animations.emplace_back();
  animation.name = "deformation";
  tinygltf::AnimationSampler& sampler = animation.samplers.emplace_back();
  sampler.input = AddAccessor(model, AddView(model, times), TINYGLTF_TYPE_SCALAR, count);
  model.accessors.back().minValues = {times.front()};
  model.accessors.back().maxValues = {times.back()};
  sampler.output =
      AddAccessor(model, AddView(model, weights), TINYGLTF_TYPE_SCALAR, weights.size());
  tinygltf::AnimationChannel& channel = animation.channels.emplace_back();
  channel.sampler = 0;
  channel.target_node = 0;
  channel.target_path = "weights";
}

}  // namespace

GlbWriter::GlbWriter(const std::vector<Face>& faces, const Eigen::Matrix2Xd& corner_uvs) {
  std::map<std::tuple<int, double, double>, uint32_t> known;
  for (size_t f = 0; f < faces.size(); ++f) {
    const Face& face = faces[f];
    if (face[0] == face[1] || face[1] == face[2] || face[2] == face[0]) continue;
    for (int k = 0; k < 3; ++k) {
      Eigen::Vector2d uv = Eigen::Vector2d::Zero();
      if (corner_uvs.size() != 0) uv = corner_uvs.col(3 * f + k);
      const auto [entry, added] = known.try_emplace({face[k], uv.x(), uv.y()}, known.size());
      indices_.push_back(entry->second);
      if (!added) continue;
      source_vertices_.push_back(face[k]);
      if (corner_uvs.size() == 0) continue;
      uvs_.push_back(static_cast<float>(uv.x()));
      uvs_.push_back(static_cast<float>(1 - uv.y()));  // glTF's v points down.
    }
  }
}

void GlbWriter::Add(double seconds, const Points& vertices) {
  if (frames_++ % stride_ != 0) return;
  if (keys_.size() == kMostKeys) {
    for (size_t k = 1; k < kMostKeys / 2; ++k) keys_[k] = std::move(keys_[2 * k]);
    keys_.resize(kMostKeys / 2);
    stride_ *= 2;
  }
  Key& key = keys_.emplace_back(Key{seconds, Eigen::Matrix3Xf(3, source_vertices_.size())});
  for (size_t i = 0; i < source_vertices_.size(); ++i) {
    key.positions.col(i) = vertices.col(source_vertices_[i]).cast<float>();
  }
}

absl::StatusOr<GlbWriter::File> GlbWriter::Format(const std::string& texture, double scale) const {
  if (keys_.empty() || indices_.empty()) return absl::FailedPreconditionError("there is no mesh");
  const Eigen::Matrix3Xf& first = keys_[0].positions;
  const float diagonal = (first.rowwise().maxCoeff() - first.rowwise().minCoeff()).norm();
  Eigen::MatrixXf shapes(first.size(), keys_.size());
  for (size_t k = 0; k < keys_.size(); ++k) shapes.col(k) = keys_[k].positions.reshaped();
  const ShapeBasis basis = FindShapeBasis(std::move(shapes), kTolerance * diagonal, kMostTargets);

  tinygltf::Model model;
  model.asset.extras = tinygltf::Value(
      tinygltf::Value::Object{{"largestErrorInMetres", tinygltf::Value(basis.error * scale)}});
  model.asset.version = "2.0";
  model.asset.generator = "Lamina";
  model.buffers.emplace_back();
  model.defaultScene = 0;
  model.scenes.emplace_back().nodes = {0};
  tinygltf::Node& node = model.nodes.emplace_back();
  node.name = "surface";
  node.mesh = 0;
  node.rotation = {1, 0, 0, 0};
  node.scale = {scale, scale, scale};

  tinygltf::Primitive& primitive = model.meshes.emplace_back().primitives.emplace_back();
  primitive.mode = TINYGLTF_MODE_TRIANGLES;
  primitive.material = 0;
  primitive.indices =
      AddAccessor(model, AddView(model, indices_, TINYGLTF_TARGET_ELEMENT_ARRAY_BUFFER),
                  TINYGLTF_TYPE_SCALAR, indices_.size(), TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT);
  primitive.attributes["POSITION"] = AddPositions(model, basis.base.reshaped(3, first.cols()));
  if (!uvs_.empty()) {
    primitive.attributes["TEXCOORD_0"] =
        AddAccessor(model, AddView(model, uvs_, TINYGLTF_TARGET_ARRAY_BUFFER), TINYGLTF_TYPE_VEC2,
                    uvs_.size() / 2);
  }
  AddMaterial(model, uvs_.empty() ? std::string() : texture);

  for (size_t i = 0; i < basis.offsets.size(); ++i) {
    primitive.targets.push_back(
        {{"POSITION", AddPositions(model, basis.offsets[i].reshaped(3, first.cols()))}});
    model.meshes[0].weights.push_back(basis.weights(i, 0));  // For a viewer that does not play.
  }
  std::vector<float> times;
  for (const Key& key : keys_) {
    // Times must rise strictly, also after rounding to float.
    const float earliest =
        times.empty() ? 0 : std::nextafter(times.back(), std::numeric_limits<float>::max());
    times.push_back(std::max(static_cast<float>(key.seconds), earliest));
  }
  AddAnimation(model, times, basis.weights);

  std::ostringstream out;
  if (!tinygltf::TinyGLTF().WriteGltfSceneToStream(&model, out, false, true)) {
    return absl::InternalError("cannot write glTF");
  }
  return File{std::move(out).str(), basis.error, diagonal};
}

}  // namespace lamina::formats
