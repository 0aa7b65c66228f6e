#include "lamina/client/formats/text/document.h"

#include <absl/strings/str_replace.h>
#include <tinyxml2.h>
#include <yaml-cpp/yaml.h>

#include <set>

namespace lamina::formats {
namespace {

// Aliases let a small YAML file stand for a huge tree, or for one without end.
constexpr int kDeepestNode = 32;
constexpr int kMostNodes = 1'000'000;

absl::Status ConvertYaml(const Text& text, const YAML::Node& source, int depth, int& count,
                         Node& node) {
  if (depth > kDeepestNode || ++count > kMostNodes) {
    return text.Error(node.line, "the document is nested too deeply or is too large");
  }
  if (source.IsScalar()) {
    node.kind = Node::Kind::kScalar;
    node.scalar = Trim(source.Scalar());
  } else if (source.IsSequence()) {
    node.kind = Node::Kind::kList;
    for (const YAML::Node& item : source) {
      Node& child = node.children.emplace_back();
      child.line = item.Mark().line + 1;
      LAMINA_RETURN_IF_ERROR(ConvertYaml(text, item, depth + 1, count, child));
    }
  } else if (source.IsMap()) {
    node.kind = Node::Kind::kMap;
    std::set<std::string> keys;
    for (const auto& entry : source) {
      Node& child = node.children.emplace_back();
      child.key = Trim(entry.first.Scalar());
      child.line = entry.first.Mark().line + 1;
      if (!keys.insert(child.key).second) {
        return text.Error(child.line, Quote(child.key), " is given twice");
      }
      LAMINA_RETURN_IF_ERROR(ConvertYaml(text, entry.second, depth + 1, count, child));
    }
  }
  return absl::OkStatus();
}

// Replaces what OpenCV, JSON and editors write and YAML does not allow, keeping the line numbers.
std::string PlainYaml(const std::string& content) {
  std::string plain;
  for (size_t start = 0; start < content.size();) {
    const size_t end = std::min(content.find('\n', start), content.size());
    const std::string_view line = std::string_view{content}.substr(start, end - start);
    if (!Trim(line).starts_with("%YAML") && !Trim(line).starts_with("//")) plain += line;
    plain += '\n';
    start = end + 1;
  }
  // JSON escapes an emoji as two surrogates, which YAML refuses. No value that is read holds one.
  // yaml-cpp loses its place at a tag before a block of text.
  return absl::StrReplaceAll(
      plain, {{"\t", "    "}, {"\\ud", "\\ue"}, {"\\uD", "\\uE"}, {"!!binary |", "|"}});
}

absl::StatusOr<Node> ParseYaml(const Text& text) {
  try {
    Node root;
    int count = 0;
    LAMINA_RETURN_IF_ERROR(ConvertYaml(text, YAML::Load(PlainYaml(text.content)), 0, count, root));
    return root;
  } catch (const YAML::Exception& error) {
    return text.Error(
        error.mark.line + 1, "not valid YAML or JSON: ", Quote(error.msg),
        text.content.find("\n\t") == std::string::npos ? "" : "; indent with spaces, not tabs");
  }
}

// tinyxml2 bounds the depth.
Node ConvertXml(const tinyxml2::XMLElement& element) {
  Node node;
  node.key = element.Name();
  node.line = element.GetLineNum();
  for (const auto* child = element.FirstChild(); child != nullptr; child = child->NextSibling()) {
    if (child->ToElement() != nullptr) node.children.push_back(ConvertXml(*child->ToElement()));
    if (child->ToText() != nullptr) node.scalar.append(child->Value()).append(" ");
  }
  node.scalar = std::string(Trim(node.scalar));
  if (!node.scalar.empty()) node.kind = Node::Kind::kScalar;
  if (!node.children.empty()) node.kind = Node::Kind::kMap;
  return node;
}

absl::StatusOr<Node> ParseXml(const Text& text) {
  tinyxml2::XMLDocument document;
  if (document.Parse(text.content.data(), text.content.size()) != tinyxml2::XML_SUCCESS) {
    return text.Error(document.ErrorLineNum(), "not valid XML: ", document.ErrorName());
  }
  return document.RootElement() == nullptr ? Node() : ConvertXml(*document.RootElement());
}

}  // namespace

absl::StatusOr<Node> ParseDocument(const Text& text) {
  return Trim(text.content).starts_with('<') ? ParseXml(text) : ParseYaml(text);
}

std::string FoldKey(std::string_view key) {
  return absl::StrReplaceAll(Lower(key), {{"_", ""}, {"-", ""}, {" ", ""}});
}

}  // namespace lamina::formats
