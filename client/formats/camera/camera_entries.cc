#include "lamina/client/formats/camera/camera_entries.h"

#include <algorithm>

#include "lamina/client/formats/camera/numpy_file.h"

namespace lamina::formats {
namespace {

const Node* MatrixData(const Node& node) {
  const auto data = std::ranges::find_if(
      node.children, [](const Node& child) { return FoldKey(child.key) == "data"; });
  return data == node.children.end() || data->kind == Node::Kind::kMap ? nullptr : &*data;
}

// OpenCV's XML calls the items of a list "_".
bool IsValue(const Node& node) {
  return MatrixData(node) != nullptr || DumpedNumpyArray(node) ||
         std::ranges::all_of(node.children, [&](const Node& child) {
           return (node.kind == Node::Kind::kList || child.key == "_") && IsValue(child);
         });
}

// From a number, numbers in one string, nested lists, or a matrix with "data".
absl::Status CollectNumbers(const Text& text, const Node& node, std::vector<double>& numbers) {
  if (const Node* data = MatrixData(node)) return CollectNumbers(text, *data, numbers);
  if (node.kind == Node::Kind::kEmpty) return text.Error(node.line, "a number is missing");
  const std::optional<std::string> array = DumpedNumpyArray(node);
  for (const std::string_view word : SplitWords(array ? *array : node.scalar, " \t\n")) {
    const std::optional<double> value = ParseNumber(word);
    if (!value) return text.Error(node.line, Quote(word), " is not a finite number");
    numbers.push_back(*value);
  }
  if (array) return absl::OkStatus();
  for (const Node& child : node.children) {
    LAMINA_RETURN_IF_ERROR(CollectNumbers(text, child, numbers));
  }
  return absl::OkStatus();
}

const PartNames* FindRow(std::string_view name, const CameraEntry* fitting = nullptr) {
  const auto row = std::ranges::find_if(kPartNames, [&](const PartNames& names) {
    return IsAmong(name, names.names) && (fitting == nullptr || fitting->Fits(names));
  });
  return row == kPartNames.end() ? nullptr : &*row;
}

// Tries the name in its group, alone, and without what tells cameras apart, as in "K_left" or "D1".
void Identify(CameraEntry& entry) {
  const std::string whole = entry.name;
  const auto is = [&](const std::string& name, const std::string& camera) {
    const PartNames* row = FindRow(name, &entry);
    // "d1" may be a coefficient, and "f0" anything.
    const bool lone = entry.numbers.ok() && entry.numbers->size() == 1;
    if (row == nullptr || (!camera.empty() && lone && name.size() == 1)) return false;
    entry.row = row;
    entry.name = name;
    if (!camera.empty()) entry.scope += camera + "/";
    return true;
  };
  if (is(entry.group + whole, "") || is(whole, "")) return;
  for (const std::string_view prefix : {"camera", "cam"}) {
    if (whole.starts_with(prefix) && is(whole.substr(prefix.size()), "")) return;
  }
  const size_t digits = whole.find_last_not_of("0123456789") + 1;
  if (digits < whole.size() && is(whole.substr(0, digits), whole.substr(digits))) return;
  for (const std::string_view word : SplitWords(kCameraAffixes)) {
    const std::string affix(word);
    if (whole.ends_with(affix) && is(whole.substr(0, whole.size() - affix.size()), affix)) return;
    if (affix.size() > 1 && whole.starts_with(affix) && is(whole.substr(affix.size()), affix))
      return;
  }
  // A known name with the wrong content is an error once it is needed.
  entry.row = FindRow(whole);
}

struct Place {
  std::string scope;
  std::string group;

  Place Within(std::string_view key) const {
    const std::string name = FoldKey(key);
    const bool sorts = name.empty() || IsAmong(name, kGroupNames) || FindRow(name) != nullptr;
    return {sorts ? scope : scope + name + "/", name};
  }
};

void ListWithin(const Text& text, const Node& parent, const Place& place, CameraEntries& out) {
  const bool xml = Trim(text.content).starts_with('<');
  for (size_t i = 0; i < parent.children.size(); ++i) {
    const Node& node = parent.children[i];
    out.keys.insert(node.key);
    if (xml) out.keys.insert("<" + node.key + ">");
    // ORB-SLAM writes "Camera.fx".
    std::vector<std::string_view> steps = SplitWords(node.key, ".");
    const std::string number = std::to_string(i + 1);
    if (steps.empty()) {
      steps.emplace_back(
          parent.kind == Node::Kind::kList && parent.children.size() > 1 ? number.c_str() : "");
    }
    Place inner = place;
    for (size_t step = 0; step + 1 < steps.size(); ++step) inner = inner.Within(steps[step]);
    if (!IsValue(node)) {
      ListWithin(text, node, inner.Within(steps.back()), out);
      continue;
    }
    std::vector<double> numbers;
    const absl::Status status = CollectNumbers(text, node, numbers);
    if (node.kind == Node::Kind::kEmpty || (status.ok() && numbers.empty())) continue;
    CameraEntry& entry = out.entries.emplace_back(
        CameraEntry{node.key, FoldKey(steps.back()), inner.scope, inner.group, node.line,
                    std::string(Trim(node.scalar)), std::move(numbers)});
    if (!status.ok()) entry.numbers = status;
    Identify(entry);
  }
}

}  // namespace

bool IsAmong(std::string_view name, std::string_view names) {
  const std::vector<std::string_view> words = SplitWords(names);
  return std::ranges::find(words, name) != words.end();
}

CameraEntries ListCameraEntries(const Text& text, const Node& root) {
  CameraEntries entries;
  ListWithin(text, root, {}, entries);
  return entries;
}

}  // namespace lamina::formats
