#include "lamina/client/formats/camera/numpy_file.h"

#include <absl/strings/escaping.h>
#include <absl/strings/str_format.h>
#include <zip.h>

#include <algorithm>
#include <memory>

#include "lamina/client/formats/text/binary.h"

namespace lamina::formats {
namespace {

// Image points and poses are saved beside a calibration, and no part of one is this large.
constexpr size_t kLargestArrayBytes = 4096;

// `type` is as in "<f8".
absl::StatusOr<std::string> PrintArray(std::string_view type, std::string_view data) {
  const bool big = type.starts_with('>');
  const std::string_view code = type.substr(std::min<size_t>(1, type.size()));
  const auto known = std::ranges::find(kBinaryTypes, code, &BinaryType::numpy_name);
  if (known == kBinaryTypes.end()) {
    return InvalidArgument("an array of type ", Quote(type), ", not of numbers");
  }
  if (data.size() % known->size != 0) return InvalidArgument("an array that is cut short");
  std::string text;
  for (size_t at = 0; at < data.size(); at += known->size) {
    absl::StrAppendFormat(&text, "%.17g ",
                          known->Load(&data[at], big ? std::endian::big : std::endian::little));
  }
  return text;
}

const Node* ChildNamed(const Node& node, std::string_view key) {
  const auto child = std::ranges::find(node.children, key, &Node::key);
  return child == node.children.end() ? nullptr : &*child;
}

}  // namespace

absl::StatusOr<std::string> ParseNpy(std::string_view bytes) {
  if (bytes.size() > kLargestArrayBytes) return InvalidArgument("too large an array");
  // The header is a Python dictionary on one line, after at least 10 bytes.
  const size_t end = bytes.find('\n', 12);
  const std::vector<std::string_view> words = SplitWords(bytes.substr(0, end), "{}'\":, ");
  const auto key = std::ranges::find(words, "descr");
  if (!IsNpy(bytes) || end == std::string_view::npos || words.end() - key < 2) {
    return InvalidArgument("an array with a damaged header");
  }
  return PrintArray(key[1], bytes.substr(end + 1));
}

absl::StatusOr<Node> ParseNpz(std::string_view bytes) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  const std::unique_ptr<zip_t, void (*)(zip_t*)> archive(
      zip_open_from_source(source, ZIP_RDONLY, nullptr), zip_discard);
  if (!archive) {
    zip_source_free(source);
    return InvalidArgument("a damaged .npz or ZIP archive");
  }
  Node root;
  root.kind = Node::Kind::kMap;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive.get(), 0); ++i) {
    const char* name = zip_get_name(archive.get(), i, 0);
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen_index(archive.get(), i, 0), zip_fclose);
    std::string content(kLargestArrayBytes + 1, '\0');
    const zip_int64_t size = file ? zip_fread(file.get(), content.data(), content.size()) : -1;
    // The checksum is compared only by a read at the end.
    char more = 0;
    if (name == nullptr || size < 0 || zip_fread(file.get(), &more, 1) < 0) {
      return InvalidArgument("a damaged .npz or ZIP archive");
    }
    content.resize(size);
    const absl::StatusOr<std::string> numbers = ParseNpy(content);
    Node& array = root.children.emplace_back();
    array.kind = Node::Kind::kScalar;
    array.key = Path(name).stem().string();
    array.scalar = numbers.ok() ? *numbers : absl::StrCat(numbers.status().message());
  }
  return root;
}

std::optional<std::string> DumpedNumpyArray(const Node& node) {
  // The state is a version, the shape, the type, the order, and the bytes in base 64.
  const Node* state = ChildNamed(node, "state");
  if (state == nullptr || state->children.size() != 5) return std::nullopt;
  const Node* code = ChildNamed(state->children[2], "args");
  const Node* order = ChildNamed(state->children[2], "state");
  std::string data;
  if (code == nullptr || code->children.empty() || order == nullptr || order->children.size() < 2 ||
      !absl::Base64Unescape(state->children[4].scalar, &data)) {
    return std::nullopt;
  }
  const absl::StatusOr<std::string> numbers =
      PrintArray(order->children[1].scalar + code->children[0].scalar, data);
  return numbers.ok() ? std::optional(*numbers) : std::nullopt;
}

}  // namespace lamina::formats
