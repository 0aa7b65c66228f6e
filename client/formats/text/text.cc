#include "lamina/client/formats/text/text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>
#include <iconv.h>

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>

namespace lamina::formats {
namespace {

using std::string_view_literals::operator""sv;

// By the byte-order mark, or else by where an ASCII character has its zero bytes.
const char* WideEncoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  if (bytes[1] == 0 && bytes[3] == 0) return bytes[2] == 0 ? "UTF-32LE" : "UTF-16LE";
  return bytes[0] == 0 && bytes[2] == 0 ? "UTF-16BE" : nullptr;
}

std::optional<std::string> ToUtf8(const char* encoding, std::string wide) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string narrow(2 * wide.size(), '\0');
  char* in = wide.data();
  char* out = narrow.data();
  size_t in_left = wide.size();
  size_t out_left = narrow.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) return std::nullopt;
  narrow.resize(narrow.size() - out_left);
  return narrow;
}

}  // namespace

absl::StatusOr<Text> DecodeText(std::string name, std::string_view bytes) {
  std::string content(bytes);
  if (const char* encoding = WideEncoding(bytes)) {
    std::optional<std::string> narrow = ToUtf8(encoding, std::move(content));
    if (!narrow) return InvalidArgument(name, ": begins as ", encoding, " text, but is not");
    content = *std::move(narrow);
  }
  if (content.ends_with('\x1A')) content.pop_back();  // DOS's end of file.
  if (content.find('\0') != std::string::npos) {
    return InvalidArgument(name, ": is not a text file",
                           content.starts_with("PK") ? "; save a workbook as CSV" : "");
  }
  // Byte-order marks also turn up where files were joined, and no-break spaces where text was
  // pasted.
  absl::StrReplaceAll({{"\r\r\n", "\n"},
                       {"\r\n", "\n"},
                       {"\r", "\n"},
                       {"\uFEFF", ""},
                       {"\u200B", ""},
                       {"\u00A0", " "},
                       {"\u202F", " "},
                       {"\u2212", "-"}},
                      &content);
  return Text{std::move(name), std::move(content)};
}

absl::StatusOr<Text> ReadText(const Path& path) {
  LAMINA_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
  return DecodeText(path.string(), bytes);
}

std::string_view LineReader::TakeLine() {
  const std::string_view line = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
  ++number_;
  return Trim(line);
}

bool LineReader::Next() {
  while (!rest_.empty()) {
    line_ = TakeLine();
    if (line_.starts_with('#')) continue;
    while (line_.ends_with('\\')) {
      line_.back() = ' ';
      line_ += TakeLine();
    }
    words_ = SplitWords(std::string_view{line_}.substr(0, line_.find('#')));
    if (!words_.empty()) return true;
  }
  return false;
}

std::string_view LineReader::From(size_t word) const {
  if (word >= words_.size()) return {};
  return Trim(std::string_view{line_}.substr(words_[word].data() - line_.data()));
}

absl::StatusOr<double> LineReader::Number(size_t word) const {
  if (word >= words_.size()) return Error("the line ends where a number should follow");
  if (const std::optional<double> value = ParseNumber(words_[word])) return *value;
  // Where blanks separate the numbers, a comma can only be an exporter's decimal mark.
  const std::string dotted = absl::StrReplaceAll(std::string(words_[word]), {{",", "."}});
  if (const std::optional<double> value = ParseNumber(dotted)) return *value;
  return Error(Quote(words_[word]), " is not a finite number");
}

std::string_view Trim(std::string_view text) {
  while (!text.empty() && absl::ascii_isspace(text.front())) text.remove_prefix(1);
  while (!text.empty() && absl::ascii_isspace(text.back())) text.remove_suffix(1);
  return text;
}

std::string Lower(std::string_view text) { return absl::AsciiStrToLower(std::string(text)); }

std::vector<std::string_view> SplitWords(std::string_view text, std::string_view blanks) {
  std::vector<std::string_view> words;
  for (size_t start = text.find_first_not_of(blanks); start != std::string_view::npos;) {
    const size_t end = text.find_first_of(blanks, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(blanks, end);
  }
  return words;
}

std::optional<double> ParseNumber(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size() || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

std::optional<int> ToInteger(double value) {
  if (!(std::abs(value) <= std::numeric_limits<int>::max()) || value != std::floor(value)) {
    return std::nullopt;
  }
  return static_cast<int>(value);
}

std::string Quote(std::string_view text) {
  constexpr size_t kLongest = 60;
  return absl::StrCat("\"", absl::Utf8SafeCHexEscape(std::string(text.substr(0, kLongest))),
                      text.size() > kLongest ? "...\"" : "\"");
}

void AppendFloat(std::string& out, double value) {
  std::array<char, 32> digits;
  const auto end = std::to_chars(digits.begin(), digits.end(), static_cast<float>(value));
  out.append(digits.data(), end.ptr);
}

}  // namespace lamina::formats
