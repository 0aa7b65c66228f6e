#include "lamina/client/formats/options/options_file.h"

#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>

#include "lamina/proto/convert/convert.h"

namespace lamina::formats {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

const FieldDescriptor* FindField(const Message& message, const std::string& key) {
  const auto& type = *message.GetDescriptor();
  for (int i = 0; i < type.field_count(); ++i) {
    if (FoldKey(type.field(i)->name()) == FoldKey(key)) return type.field(i);
  }
  return nullptr;
}

std::string FieldNames(const Message& message) {
  const auto& type = *message.GetDescriptor();
  std::vector<std::string> names(type.field_count());
  for (int i = 0; i < type.field_count(); ++i) names[i] = type.field(i)->name();
  return absl::StrJoin(names, ", ");
}

std::string ShortName(const google::protobuf::EnumValueDescriptor& value) {
  // Every enum begins with PREFIX_UNSPECIFIED.
  return Lower(value.name().substr(value.type()->value(0)->name().rfind('_') + 1));
}

std::string Shown(const Node& node) {
  if (node.kind == Node::Kind::kScalar) return Quote(node.scalar);
  if (node.kind == Node::Kind::kEmpty) return "empty";
  return node.kind == Node::Kind::kList ? "a list" : "a group of options";
}

std::optional<std::string> StoreEnum(const std::string& word, const FieldDescriptor& field,
                                     Message& message) {
  const auto& type = *field.enum_type();
  std::vector<std::string> names;
  for (int i = 1; i < type.value_count(); ++i) {
    names.push_back(ShortName(*type.value(i)));
    if (FoldKey(word) == FoldKey(names.back()) || word == type.value(i)->name()) {
      message.GetReflection()->SetEnum(&message, &field, type.value(i));
      return std::nullopt;
    }
  }
  return "one of " + absl::StrJoin(names, ", ");
}

// Sets or appends the value. If it is not of the field's type, returns what it should have been.
std::optional<std::string> StoreScalar(const std::string& word, const FieldDescriptor& field,
                                       Message& message) {
  using google::protobuf::Reflection;
  const auto store = [&](auto set, auto add, auto value) -> std::optional<std::string> {
    (message.GetReflection()->*(field.is_repeated() ? add : set))(&message, &field, value);
    return std::nullopt;
  };
  const std::optional<double> number = ParseNumber(word);
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      if (!number) return "a number, with a point before its decimals";
      return store(&Reflection::SetDouble, &Reflection::AddDouble, *number);
    case FieldDescriptor::CPPTYPE_INT32:
      if (const std::optional<int> whole = ToInteger(number.value_or(0.5))) {
        return store(&Reflection::SetInt32, &Reflection::AddInt32, *whole);
      }
      return "a whole number of at most nine digits";
    case FieldDescriptor::CPPTYPE_UINT64:
      if (uint64_t whole = 0; absl::SimpleAtoi(word, &whole)) {
        return store(&Reflection::SetUInt64, &Reflection::AddUInt64, whole);
      }
      return "a whole number from 0 to 2^64 - 1";
    case FieldDescriptor::CPPTYPE_BOOL:
      if (bool flag = false; absl::SimpleAtob(word, &flag)) {
        return store(&Reflection::SetBool, &Reflection::AddBool, flag);
      }
      if (Lower(word) != "on" && Lower(word) != "off") return "true or false";
      return store(&Reflection::SetBool, &Reflection::AddBool, Lower(word) == "on");
    case FieldDescriptor::CPPTYPE_ENUM:
      return StoreEnum(word, field, message);
    default:
      return "left out";
  }
}

absl::Status CheckOptionRanges(const v1::CreateSessionRequest& request) {
  LAMINA_ASSIGN_OR_RETURN(const ModelOptions model, FromProto(request.surface().model()));
  LAMINA_RETURN_IF_ERROR(ValidateModelOptions(model));
  LAMINA_ASSIGN_OR_RETURN(const TrackerOptions options, FromProto(request.options()));
  return ValidateTrackerOptions(options);
}

}  // namespace

std::string StatusName(v1::FrameStatus status) {
  const auto* value = v1::FrameStatus_descriptor()->FindValueByNumber(status);
  return value == nullptr ? "unknown" : ShortName(*value);
}

std::string VisibilityName(v1::Visibility visibility) {
  const auto* value = v1::Visibility_descriptor()->FindValueByNumber(visibility);
  return value == nullptr ? "unknown" : ShortName(*value);
}

absl::Status OptionsBuilder::Merge(const Text& text) {
  LAMINA_ASSIGN_OR_RETURN(const Node root, ParseDocument(text));
  source_ = text.name;
  source_has_lines_ = true;
  return MergeRoot(root);
}

absl::Status OptionsBuilder::Set(const std::string& origin, const std::string& path,
                                 const std::string& value) {
  LAMINA_ASSIGN_OR_RETURN(Node node, ParseDocument({origin, value}));
  const std::vector<std::string_view> keys = SplitWords(path, ".");
  for (auto key = keys.rbegin(); key != keys.rend(); ++key) {
    node.key = *key;
    Node parent;
    parent.kind = Node::Kind::kMap;
    parent.children.push_back(std::move(node));
    node = std::move(parent);
  }
  source_ = origin;
  source_has_lines_ = false;
  return MergeRoot(node);
}

absl::StatusOr<v1::CreateSessionRequest> OptionsBuilder::Build() const {
  v1::CreateSessionRequest request = request_;
  // Each of these would otherwise be ignored for want of the option that turns it on.
  v1::ModelOptions& model = *request.mutable_surface()->mutable_model();
  if (model.control_vertices_size() > 0 && model.control_placement() == 0) {
    model.set_control_placement(v1::CONTROL_PLACEMENT_GIVEN);
  }
  v1::SolveOptions& solve = *request.mutable_options()->mutable_solve();
  if (solve.trajectory().has_line() && !solve.trajectory().has_weight()) {
    solve.mutable_trajectory()->set_weight(1);
  }
  if (solve.material().has_stretch_weight() && !solve.material().has_stretchable()) {
    solve.mutable_material()->set_stretchable(true);
  }
  LAMINA_RETURN_IF_ERROR(Locate(CheckOptionRanges(request)));
  return request;
}

absl::Status OptionsBuilder::MergeRoot(const Node& root) {
  constexpr const char* kNames = "solve, tracking, model, detector and camera";
  if (root.kind != Node::Kind::kMap && root.kind != Node::Kind::kEmpty) {
    return InvalidArgument(Where(root), ": expected the names ", kNames, ", each with a colon");
  }
  for (const Node& entry : root.children) {
    const std::string key = FoldKey(entry.key);
    Message* owner = request_.mutable_options();
    if (key == "model" || key == "detector") owner = request_.mutable_surface();
    const Field* field = FindField(*owner, key);
    if (field == nullptr) {
      return InvalidArgument(Where(entry), ": there is no option ", Quote(entry.key),
                             "; the top level has ", kNames);
    }
    LAMINA_RETURN_IF_ERROR(MergeField(entry, field->name(), *field, *owner));
  }
  return absl::OkStatus();
}

absl::Status OptionsBuilder::MergeMessage(const Node& node, const std::string& path,
                                          Message& message) {
  if (node.kind != Node::Kind::kMap && node.kind != Node::Kind::kEmpty) {
    return InvalidArgument(Where(node), ": ", path, " is ", Shown(node),
                           ", but must be a group of ", FieldNames(message));
  }
  for (const Node& entry : node.children) {
    const Field* field = FindField(message, entry.key);
    if (field == nullptr) {
      return InvalidArgument(Where(entry), ": there is no option ", Quote(path + "." + entry.key),
                             "; ", path, " has ", FieldNames(message));
    }
    const auto* choice = field->real_containing_oneof();
    if (choice != nullptr && message.GetReflection()->HasOneof(message, choice)) {
      return InvalidArgument(Where(entry), ": ", path, " takes only one of ", FieldNames(message));
    }
    LAMINA_RETURN_IF_ERROR(MergeField(entry, path + "." + field->name(), *field, message));
  }
  return absl::OkStatus();
}

absl::Status OptionsBuilder::MergeField(const Node& node, const std::string& path,
                                        const Field& field, Message& message) {
  if (!field.is_repeated()) return MergeValue(node, path, field, message);
  origins_[path] = Where(node);
  if (node.kind != Node::Kind::kList && node.kind != Node::Kind::kEmpty) {
    return InvalidArgument(Where(node), ": ", path, " is ", Shown(node),
                           ", but must be a list, as in [a, b, c]");
  }
  const auto& reflection = *message.GetReflection();
  if (field.cpp_type() != Field::CPPTYPE_MESSAGE) reflection.ClearField(&message, &field);
  for (const Node& item : node.children) {
    const int index = reflection.FieldSize(message, &field);
    LAMINA_RETURN_IF_ERROR(MergeValue(item, absl::StrCat(path, "[", index, "]"), field, message));
  }
  return absl::OkStatus();
}

absl::Status OptionsBuilder::MergeValue(const Node& node, const std::string& path,
                                        const Field& field, Message& message) {
  origins_[path] = Where(node);
  if (field.cpp_type() == Field::CPPTYPE_MESSAGE) {
    const auto& reflection = *message.GetReflection();
    return MergeMessage(node, path,
                        field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                            : *reflection.MutableMessage(&message, &field));
  }
  const std::optional<std::string> expected = StoreScalar(node.scalar, field, message);
  if (!expected) return absl::OkStatus();
  return InvalidArgument(Where(node), ": ", path, " is ", Shown(node), ", but must be ", *expected);
}

std::string OptionsBuilder::Where(const Node& node) const {
  return source_has_lines_ ? absl::StrCat(source_, ":", node.line) : source_;
}

// The core's messages name the option by its path; the longest one that was set is the nearest.
absl::Status OptionsBuilder::Locate(const absl::Status& status) const {
  const std::pair<const std::string, std::string>* nearest = nullptr;
  for (const auto& origin : origins_) {
    if (absl::StrContains(status.message(), origin.first) &&
        (nearest == nullptr || origin.first.size() > nearest->first.size())) {
      nearest = &origin;
    }
  }
  return nearest == nullptr ? status : InFile(nearest->second, status);
}

}  // namespace lamina::formats
