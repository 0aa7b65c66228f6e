#include "lamina/client/formats/mesh/gltf_data.h"

#include "lamina/client/formats/text/binary.h"
#include "lamina/client/formats/text/text.h"

namespace lamina::formats {
namespace {

// tinygltf has not checked the bytes of an image in a buffer, so those are read later.
bool KeepImageBytes(tinygltf::Image* image, int, std::string*, std::string*, int, int,
                    const unsigned char* bytes, int size, void*) {
  if (image->bufferView < 0) image->image.assign(bytes, bytes + size);
  return true;
}

// Only plain files are read, since a device or a pipe might never end.
tinygltf::FsCallbacks FileCallbacks(bool allowed) {
  using Exists = bool (*)(const std::string&, void*);
  const Exists plain = [](const std::string& path, void*) { return IsFile(path); };
  const Exists none = [](const std::string&, void*) { return false; };
  tinygltf::FsCallbacks callbacks = {};
  callbacks.FileExists = allowed ? plain : none;
  callbacks.ExpandFilePath = [](const std::string& path, void*) { return path; };
  callbacks.ReadWholeFile = tinygltf::ReadWholeFile;
  return callbacks;
}

// tinygltf refuses such files for their missing buffers, without naming the cause.
absl::Status CheckNotCompressed(std::string_view bytes) {
  const size_t required = bytes.find("\"extensionsRequired\"");
  if (required == std::string_view::npos) return absl::OkStatus();
  const std::string_view list = bytes.substr(required, bytes.find(']', required) - required);
  for (const std::string_view name : SplitWords(list.substr(20), "\":[, \t\r\n")) {
    if (!name.starts_with("KHR_materials_") && name != "KHR_texture_transform" &&
        name != "KHR_mesh_quantization" && name != "KHR_lights_punctual" &&
        name != "EXT_texture_webp") {
      return InvalidArgument("needs the extension ", Quote(name),
                             ", which is not read; export it without compression");
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<tinygltf::Model> LoadGltf(std::string_view bytes, const std::string& folder) {
  const bool binary = bytes.starts_with("glTF");
  std::string json;
  if (binary) {
    // The header, then the description's length and mark, and after it those of the data.
    constexpr size_t kBeforeJson = 20;
    if (bytes.size() < kBeforeJson || LoadBinary<uint32_t>(&bytes[4]) != 2) {
      return InvalidArgument("is not of glTF's version 2");
    }
    const size_t data = kBeforeJson + LoadBinary<uint32_t>(&bytes[12]);
    if (data + 8 > bytes.size() ? data != bytes.size()
                                : data + 8 + LoadBinary<uint32_t>(&bytes[data]) > bytes.size()) {
      return InvalidArgument("is cut short");
    }
    json = bytes.substr(kBeforeJson, data - kBeforeJson);
  } else {
    LAMINA_ASSIGN_OR_RETURN(Text text, DecodeText("it", bytes));
    json = std::move(text.content);
  }
  LAMINA_RETURN_IF_ERROR(CheckNotCompressed(json));

  tinygltf::TinyGLTF loader;
  loader.SetImageLoader(KeepImageBytes, nullptr);
  loader.SetFsCallbacks(FileCallbacks(!folder.empty()));
  tinygltf::Model model;
  std::string error;
  std::string warning;
  try {
    if (binary ? loader.LoadBinaryFromMemory(&model, &error, &warning,
                                             reinterpret_cast<const uint8_t*>(bytes.data()),
                                             bytes.size(), folder)
               : loader.LoadASCIIFromString(&model, &error, &warning, json.data(), json.size(),
                                            folder)) {
      return model;
    }
  } catch (const std::exception& exception) {
    error = exception.what();
  }
  return InvalidArgument("is not valid glTF: ",
                         error.substr(0, std::min<size_t>(error.find('\n'), 200)));
}

absl::StatusOr<std::string_view> GltfView(const tinygltf::Model& model, int view) {
  LAMINA_ASSIGN_OR_RETURN(const auto* range, GltfItem(model.bufferViews, view, "buffer view"));
  LAMINA_ASSIGN_OR_RETURN(const auto* buffer, GltfItem(model.buffers, range->buffer, "buffer"));
  const std::string_view all(reinterpret_cast<const char*>(buffer->data.data()),
                             buffer->data.size());
  if (range->byteOffset > all.size() || range->byteLength > all.size() - range->byteOffset) {
    return InvalidArgument("buffer view ", view, " reaches past its buffer");
  }
  return all.substr(range->byteOffset, range->byteLength);
}

absl::StatusOr<Eigen::MatrixXd> GltfArray(const tinygltf::Model& model, int accessor, int rows) {
  LAMINA_ASSIGN_OR_RETURN(const auto* array, GltfItem(model.accessors, accessor, "accessor"));
  const auto error = [&](const char* cause) {
    return InvalidArgument("accessor ", accessor, cause);
  };
  if (array->sparse.isSparse) return error(" is sparse, which is not read; export it without");
  const auto type = std::ranges::find(kBinaryTypes, array->componentType, &BinaryType::gltf_code);
  const int width = tinygltf::GetNumComponentsInType(array->type);
  if (type == kBinaryTypes.end() || width < rows) return error(" has the wrong type");
  LAMINA_ASSIGN_OR_RETURN(std::string_view bytes, GltfView(model, array->bufferView));
  const size_t size = width * type->size;
  const size_t stride = std::max(size, model.bufferViews[array->bufferView].byteStride);
  bytes.remove_prefix(std::min(array->byteOffset, bytes.size()));
  if (bytes.size() < size || array->count > (bytes.size() - size) / stride + 1) {
    return error(" reaches past its buffer view");
  }
  Eigen::MatrixXd values(rows, array->count);
  for (size_t i = 0; i < array->count; ++i) {
    for (int row = 0; row < rows; ++row)
      values(row, i) = type->Load(&bytes[i * stride + row * type->size]);
  }
  if (array->normalized) values = (values / type->full_scale).cwiseMax(-1);
  if (!values.allFinite()) return error(" has a number that is not finite");
  return values;
}

}  // namespace lamina::formats
