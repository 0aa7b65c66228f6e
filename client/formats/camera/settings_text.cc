#include "lamina/client/formats/camera/settings_text.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_replace.h>

#include "lamina/client/formats/text/matrix_file.h"

namespace lamina::formats {
namespace {

Node MapNode(std::string key, int line) { return {Node::Kind::kMap, std::move(key), {}, {}, line}; }

void AddScalar(Node& map, std::string_view key, std::string_view value, int line) {
  map.children.push_back({Node::Kind::kScalar, std::string(key), std::string(value), {}, line});
}

void AddNumbers(Node& map, std::string_view key, const Eigen::VectorXd& numbers, int line) {
  std::string text;
  for (const double number : numbers) absl::StrAppendFormat(&text, "%.17g ", number);
  AddScalar(map, key, text, line);
}

// Words, numbers and "=". A lone comma between digits is a decimal mark.
std::vector<std::string> SettingTokens(std::string_view line) {
  const std::string spaced =
      absl::StrReplaceAll(std::string(line.substr(0, line.find_first_of("#%"))),
                          {{"=", " = "}, {":", " = "}, {"np.array(", " "}, {"array(", " "}});
  std::vector<std::string> tokens;
  for (std::string_view word : SplitWords(spaced, " \t;[]{}\"'")) {
    if (word.ends_with(',')) word.remove_suffix(1);
    const std::string dotted = absl::StrReplaceAll(std::string(word), {{",", "."}});
    for (const std::string_view part : SplitWords(ParseNumber(dotted) ? dotted : word, ",")) {
      // A spreadsheet may mean minus by "(0.25)", so that stays text.
      const bool enclosed = part.starts_with('(') && part.ends_with(')');
      for (const std::string_view token : SplitWords(part, enclosed ? "" : "()")) {
        tokens.emplace_back(token);
      }
    }
  }
  return tokens;
}

// "fx fy cx cy" with four numbers becomes four settings.
void SplitHeaderRows(Node& section) {
  const std::vector<Node> settings = std::exchange(section.children, {});
  for (const Node& setting : settings) {
    const std::vector<std::string_view> names = SplitWords(setting.key);
    const std::vector<std::string_view> values = SplitWords(setting.scalar);
    if (names.size() < 4 || names.size() != values.size()) {
      section.children.push_back(setting);
      continue;
    }
    for (size_t i = 0; i < names.size(); ++i) AddScalar(section, names[i], values[i], setting.line);
  }
}

}  // namespace

Node ParseSettings(const Text& text) {
  Node root = MapNode("", 1);
  root.children.push_back(MapNode("", 1));
  for (LineReader line(text); line.Next();) {
    const std::string_view whole = line.From(0);
    const std::vector<std::string> tokens = SettingTokens(whole);
    if (whole.starts_with('[') && whole.ends_with(']') && !tokens.empty() &&
        !ParseNumber(tokens[0])) {
      root.children.push_back(
          MapNode(std::string(whole.substr(1, whole.size() - 2)), line.number()));
      continue;
    }
    std::vector<Node>& settings = root.children.back().children;
    enum { kBetween, kInName, kAfterSign, kInText } state = kBetween;
    for (const std::string& token : tokens) {
      const bool number = ParseNumber(token).has_value();
      if (token == "=") {
        state = kAfterSign;
      } else if (number || state == kAfterSign || state == kInText) {
        if (!settings.empty()) settings.back().scalar += token + " ";
        state = number ? kBetween : kInText;
      } else if (state == kInName) {
        settings.back().key += " " + token;
      } else {
        AddScalar(root.children.back(), token, "", line.number());
        state = kInName;
      }
    }
  }
  for (Node& section : root.children) SplitHeaderRows(section);
  return root;
}

absl::StatusOr<Node> ParseUnnamedCamera(const Text& text) {
  LAMINA_ASSIGN_OR_RETURN(const TextMatrix matrix, ParseMatrix(text));
  const Eigen::VectorXd numbers = matrix.values.reshaped<Eigen::RowMajor>();
  const Eigen::Index count = numbers.size();
  const int line = matrix.lines[0];
  Node root = MapNode("", line);
  const bool square = matrix.values.rows() == matrix.values.cols();
  if ((count == 9 && (square || numbers[1] == 0 || numbers[3] == 0)) || count == 16 ||
      (count == 12 && numbers[4] == 0 && numbers[10] == 1)) {
    AddNumbers(root, "camera_matrix", numbers, line);
  } else if (!square && (count == 4 || count == 8 || count == 9)) {
    AddNumbers(root, "intrinsics", numbers.head<4>(), line);
    AddNumbers(root, "distortion_coefficients", numbers.tail(count - 4), line);
  } else {
    return text.Error(line, "a camera is a matrix of 3x3, 3x4 or 4x4, or a row fx fy cx cy ",
                      "[k1 k2 p1 p2 [k3]], but this is ", matrix.values.rows(), "x",
                      matrix.values.cols());
  }
  return root;
}

bool IsDsoCamera(const Text& text) {
  LineReader line(text);
  const auto is_number = [](std::string_view word) { return ParseNumber(word).has_value(); };
  return line.Next() && line.words().size() >= 5 &&
         line.words()[0].find(':') == std::string::npos &&
         std::ranges::all_of(line.words().subspan(1), is_number) && line.Next() &&
         line.words().size() == 2 && std::ranges::all_of(line.words(), is_number);
}

absl::StatusOr<Node> ParseDsoCamera(const Text& text) {
  LineReader line(text);
  line.Next();
  const int first_line = line.number();
  const bool named = !ParseNumber(line.words()[0]);
  std::string model(line.words()[0]);
  Eigen::VectorXd numbers(line.words().size() - (named ? 1 : 0));
  for (Eigen::Index i = 0; i < numbers.size(); ++i) {
    LAMINA_ASSIGN_OR_RETURN(numbers[i], line.Number(i + (named ? 1 : 0)));
  }
  if (!named) model = numbers.size() == 5 && numbers[4] != 0 ? "FOV" : "RadTan";
  line.Next();
  Eigen::Vector2d size;
  for (int axis = 0; axis < 2; ++axis) {
    LAMINA_ASSIGN_OR_RETURN(size[axis], line.Number(axis));
  }
  if (numbers[2] < 1 && numbers[3] < 1) {  // Shares of the image, from its corner.
    for (int i = 0; i < 4; ++i) numbers[i] = numbers[i] * size[i % 2] - (i < 2 ? 0 : 0.5);
  }
  Node root = MapNode("", first_line);
  AddScalar(root, "distortion_model", model, first_line);
  AddNumbers(root, "intrinsics", numbers.head<4>(), first_line);
  AddNumbers(root, "distortion_coefficients", numbers.tail(numbers.size() - 4), first_line);
  AddNumbers(root, "image_size", size, line.number());
  return root;
}

}  // namespace lamina::formats
