// Not Assimp: it renumbers the vertices, and would bring far more than these few lines.
#include <Eigen/Geometry>
#include <map>
#include <set>

#include "lamina/client/formats/mesh/gltf_data.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/mesh/polygons.h"

namespace lamina::formats {
namespace {

// Null if there is none.
const tinygltf::Value& Member(const tinygltf::Value& object, const char* key) {
  static const tinygltf::Value kNull;
  return object.IsObject() && object.Has(key) ? object.Get(key) : kNull;
}

tinygltf::Value ExtensionOf(const tinygltf::ExtensionMap& extensions, const char* name) {
  const auto found = extensions.find(name);
  return found == extensions.end() ? tinygltf::Value() : found->second;
}

double NumberOr(const tinygltf::Value& value, double otherwise) {
  return value.IsNumber() ? value.GetNumberAsDouble() : otherwise;
}

int IndexOr(const tinygltf::Value& value, int otherwise) {
  return ToInteger(NumberOr(value, otherwise)).value_or(otherwise);
}

Eigen::Vector2d PairOr(const tinygltf::Value& value, double otherwise) {
  if (value.ArrayLen() != 2) return {otherwise, otherwise};
  return {NumberOr(value.Get(0), otherwise), NumberOr(value.Get(1), otherwise)};
}

Eigen::Affine3d TransformOf(const tinygltf::Node& node) {
  if (node.matrix.size() == 16) return Eigen::Affine3d(Eigen::Matrix4d(node.matrix.data()));
  Eigen::Affine3d transform = Eigen::Affine3d::Identity();
  if (node.translation.size() == 3) transform.translate(Eigen::Vector3d(node.translation.data()));
  if (node.rotation.size() == 4)
    transform.rotate(Eigen::Quaterniond(node.rotation.data()).normalized());
  if (node.scale.size() == 3) transform.scale(Eigen::Vector3d(node.scale.data()));
  return transform;
}

Wrap WrapOf(int code) {
  if (code == TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE) return Wrap::kClamp;
  return code == TINYGLTF_TEXTURE_WRAP_MIRRORED_REPEAT ? Wrap::kMirror : Wrap::kRepeat;
}

// How a material lays its colour on a primitive.
struct GltfPaint {
  int texture = -1;
  int uv_set = 0;
  Eigen::Affine2d transform = Eigen::Affine2d::Identity();
};

class GltfScene {
 public:
  GltfScene(const std::string& name, const tinygltf::Model& model) : name_(name), model_(model) {}

  absl::Status AddScene() {
    LAMINA_ASSIGN_OR_RETURN(const auto* scene,
                            GltfItem(model_.scenes, std::max(0, model_.defaultScene), "scene"));
    if (model_.scenes.size() > 1) notices_.insert("only its default scene is read");
    if (!model_.animations.empty()) notices_.insert("its animations are not played");
    // The stack has each node with its parent's place, and the next one last.
    std::vector<std::pair<int, Eigen::Affine3d>> open;
    const auto push = [&](const std::vector<int>& nodes, const Eigen::Affine3d& place) {
      for (auto node = nodes.rbegin(); node != nodes.rend(); ++node)
        open.emplace_back(*node, place);
    };
    push(scene->nodes, Eigen::Affine3d::Identity());
    for (std::set<int> seen; !open.empty();) {
      const auto [index, parent] = open.back();
      open.pop_back();
      LAMINA_ASSIGN_OR_RETURN(const auto* node, GltfItem(model_.nodes, index, "node"));
      if (!seen.insert(index).second) return InvalidArgument("node ", index, " has two parents");
      const Eigen::Affine3d place = parent * TransformOf(*node);
      if (node->mesh >= 0) LAMINA_RETURN_IF_ERROR(AddMesh(*node, place));
      push(node->children, place);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<MeshFile> Finish() {
    if (!any_colour_) mesh_.colours.clear();
    LAMINA_ASSIGN_OR_RETURN(MeshFile file, Triangulate(name_, mesh_, 0));
    file.textures = std::move(textures_);
    file.metres_per_unit = 1;
    for (const std::string& notice : notices_) file.notices.push_back(name_ + ": " + notice);
    return file;
  }

 private:
  absl::Status AddMesh(const tinygltf::Node& node, const Eigen::Affine3d& place) {
    LAMINA_ASSIGN_OR_RETURN(const auto* mesh, GltfItem(model_.meshes, node.mesh, "mesh"));
    if (node.skin >= 0) notices_.insert("its skeleton is not applied");
    if (node.extensions.contains("EXT_mesh_gpu_instancing")) {
      notices_.insert("a mesh with instances is read once");
    }
    // Primitives may share their vertices, which then count once.
    std::map<int, int> first_vertices;
    for (const tinygltf::Primitive& primitive : mesh->primitives) {
      const auto position = primitive.attributes.find("POSITION");
      if (position == primitive.attributes.end() || primitive.mode < TINYGLTF_MODE_TRIANGLES) {
        notices_.insert("its points and lines are left out");
        continue;
      }
      LAMINA_ASSIGN_OR_RETURN(const Points points, GltfArray(model_, position->second, 3));
      const auto [first, added] =
          first_vertices.try_emplace(position->second, mesh_.vertices.size());
      if (added) {
        LAMINA_RETURN_IF_ERROR(AddVertices(
            primitive, points, node.weights.empty() ? mesh->weights : node.weights, place));
      }
      LAMINA_RETURN_IF_ERROR(
          AddFaces(primitive, first->second, points.cols(), place.linear().determinant() < 0));
    }
    return absl::OkStatus();
  }

  // Empty if there is no such attribute.
  absl::StatusOr<Eigen::MatrixXd> Attribute(const std::map<std::string, int>& attributes,
                                            const std::string& name, int rows,
                                            Eigen::Index count) const {
    const auto found = attributes.find(name);
    if (found == attributes.end()) return Eigen::MatrixXd(rows, 0);
    LAMINA_ASSIGN_OR_RETURN(Eigen::MatrixXd values, GltfArray(model_, found->second, rows));
    if (values.cols() == count) return values;
    return InvalidArgument(name, " has ", values.cols(), " entries for ", count, " vertices");
  }

  absl::Status AddVertices(const tinygltf::Primitive& primitive, Points points,
                           const std::vector<double>& weights, const Eigen::Affine3d& place) {
    // Instances let a small file stand for a huge mesh.
    LAMINA_RETURN_IF_ERROR(
        CheckRange("the number of vertices", mesh_.vertices.size() + points.cols(), 0, 2e7));
    for (size_t i = 0; i < std::min(weights.size(), primitive.targets.size()); ++i) {
      if (weights[i] == 0) continue;
      LAMINA_ASSIGN_OR_RETURN(const Points offsets,
                              Attribute(primitive.targets[i], "POSITION", 3, points.cols()));
      if (offsets.size() != 0) points += weights[i] * offsets;
    }
    LAMINA_ASSIGN_OR_RETURN(const Points colours,
                            Attribute(primitive.attributes, "COLOR_0", 3, points.cols()));
    any_colour_ = any_colour_ || colours.size() != 0;
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      if (!mesh_.vertices.emplace_back(place * Eigen::Vector3d(points.col(i))).allFinite()) {
        return InvalidArgument("a node's transform is not finite");
      }
      // glTF's colours are linear, unlike an image's.
      Eigen::Vector3d& colour = mesh_.colours.emplace_back(1, 1, 1);
      if (colours.size() != 0) colour = colours.col(i).array().max(0).pow(1 / 2.2);
    }
    return absl::OkStatus();
  }

  absl::Status AddFaces(const tinygltf::Primitive& primitive, int first_vertex, Eigen::Index count,
                        bool mirrored) {
    LAMINA_ASSIGN_OR_RETURN(const GltfPaint paint, PaintOf(primitive.material));
    LAMINA_ASSIGN_OR_RETURN(
        const Eigen::Matrix2Xd uvs,
        Attribute(primitive.attributes, absl::StrCat("TEXCOORD_", paint.uv_set), 2, count));
    const int first_uv = static_cast<int>(mesh_.uvs.size());
    for (Eigen::Index i = 0; i < uvs.cols(); ++i) {
      const Eigen::Vector2d uv = paint.transform * Eigen::Vector2d(uvs.col(i));
      if (!uv.allFinite()) return InvalidArgument("a texture's transform is not finite");
      mesh_.uvs.emplace_back(uv.x(), 1 - uv.y());  // glTF's v points down.
    }
    Eigen::MatrixXd indices(1, count);
    for (Eigen::Index i = 0; i < count; ++i) indices(i) = static_cast<double>(i);
    if (primitive.indices >= 0) {
      LAMINA_ASSIGN_OR_RETURN(indices, GltfArray(model_, primitive.indices, 1));
    }
    const size_t faces = mesh_.polygons.size() + indices.size() / 3;
    LAMINA_RETURN_IF_ERROR(CheckRange("the number of faces", faces, 0, 4e7));
    const bool apart = primitive.mode == TINYGLTF_MODE_TRIANGLES;
    const bool fan = primitive.mode == TINYGLTF_MODE_TRIANGLE_FAN;
    for (Eigen::Index at = 0; at + 2 < indices.size(); at += apart ? 3 : 1) {
      std::array<Eigen::Index, 3> corners = {fan ? 0 : at, at + 1, at + 2};
      if (mirrored != (!apart && !fan && at % 2 == 1)) std::swap(corners[1], corners[2]);
      Polygon& polygon = mesh_.polygons.emplace_back();
      polygon.material = paint.texture;
      for (const Eigen::Index corner : corners) {
        const int index = ToInteger(indices(corner)).value_or(-1);
        if (index < 0 || index >= count)
          return InvalidArgument("there is no vertex ", indices(corner));
        polygon.vertices.push_back(first_vertex + index);
        if (uvs.size() != 0) polygon.uvs.push_back(first_uv + index);
      }
    }
    return absl::OkStatus();
  }

  absl::StatusOr<GltfPaint> PaintOf(int index) {
    if (index < 0) return GltfPaint();
    LAMINA_ASSIGN_OR_RETURN(const auto* material, GltfItem(model_.materials, index, "material"));
    // Scans that are lit already often have only an emissive texture.
    const tinygltf::TextureInfo& base = material->pbrMetallicRoughness.baseColorTexture;
    const tinygltf::TextureInfo& info = base.index >= 0 ? base : material->emissiveTexture;
    GltfPaint paint{info.index, info.texCoord};
    tinygltf::Value moved = ExtensionOf(info.extensions, "KHR_texture_transform");
    const tinygltf::Value glossy =
        ExtensionOf(material->extensions, "KHR_materials_pbrSpecularGlossiness");
    if (const tinygltf::Value& diffuse = Member(glossy, "diffuseTexture");
        base.index < 0 && diffuse.IsObject()) {
      paint = {IndexOr(Member(diffuse, "index"), -1), IndexOr(Member(diffuse, "texCoord"), 0)};
      moved = Member(Member(diffuse, "extensions"), "KHR_texture_transform");
    }
    paint.uv_set = IndexOr(Member(moved, "texCoord"), paint.uv_set);
    paint.transform.translate(PairOr(Member(moved, "offset"), 0))
        .rotate(Eigen::Rotation2Dd(-NumberOr(Member(moved, "rotation"), 0)))
        .scale(PairOr(Member(moved, "scale"), 1));
    if (paint.texture >= 0) {
      LAMINA_ASSIGN_OR_RETURN(paint.texture, AddTexture(paint.texture));
    }
    return paint;
  }

  // Returns its place among textures_.
  absl::StatusOr<int> AddTexture(int index) {
    LAMINA_ASSIGN_OR_RETURN(const auto* texture, GltfItem(model_.textures, index, "texture"));
    const int source = IndexOr(
        Member(ExtensionOf(texture->extensions, "EXT_texture_webp"), "source"), texture->source);
    const auto [entry, added] =
        texture_places_.try_emplace({source, texture->sampler}, textures_.size());
    if (!added) return entry->second;
    LAMINA_ASSIGN_OR_RETURN(const auto* image, GltfItem(model_.images, source, "image"));
    MeshTexture& out = textures_.emplace_back();
    out.path = absl::StrCat(name_, " (image ", source, ")");
    out.embedded.assign(image->image.begin(), image->image.end());
    if (image->bufferView >= 0) {
      LAMINA_ASSIGN_OR_RETURN(out.embedded, GltfView(model_, image->bufferView));
    } else if (out.embedded.empty()) {
      out.path = FindNamedFile(name_, image->uri);
    }
    if (texture->sampler >= 0) {
      LAMINA_ASSIGN_OR_RETURN(const auto* sampler,
                              GltfItem(model_.samplers, texture->sampler, "sampler"));
      out.wrap = {WrapOf(sampler->wrapS), WrapOf(sampler->wrapT)};
    }
    return entry->second;
  }

  const std::string& name_;
  const tinygltf::Model& model_;
  PolygonMesh mesh_;
  bool any_colour_ = false;
  std::vector<MeshTexture> textures_;
  std::map<std::pair<int, int>, int> texture_places_;
  std::set<std::string> notices_;
};

}  // namespace

absl::StatusOr<MeshFile> ParseGltf(const std::string& name, std::string_view bytes,
                                   const Path& folder) {
  const absl::StatusOr<tinygltf::Model> model = LoadGltf(bytes, folder.string());
  LAMINA_RETURN_IF_ERROR(InFile(name, model.status()));
  GltfScene scene(name, *model);
  LAMINA_RETURN_IF_ERROR(InFile(name, scene.AddScene()));
  return scene.Finish();
}

}  // namespace lamina::formats
