// Text files as any editor or system saves them.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lamina/client/formats/text/files.h"
#include "lamina/core/geometry/status.h"

namespace lamina::formats {

// A file's name, for messages, and its content in UTF-8 with "\n" for every line end.
struct Text {
  std::string name;
  std::string content;

  // "name:line: cause"
  template <typename... Parts>
  absl::Status Error(int line, const Parts&... cause) const {
    return InvalidArgument(name, ":", line, ": ", cause...);
  }
};

// Takes UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. Other bytes pass unchanged,
// since the numbers and keywords of every format here are ASCII.
absl::StatusOr<Text> DecodeText(std::string name, std::string_view bytes);

absl::StatusOr<Text> ReadText(const Path& path);

// Walks through the lines that hold anything before a "#".
class LineReader {
 public:
  explicit LineReader(const Text& text) : text_(text), rest_(text.content) {}

  // A line that ends in a backslash goes on in the next.
  bool Next();

  int number() const { return number_; }
  // Split at blanks; never empty.
  std::span<const std::string_view> words() const { return words_; }
  // The line from a word to its end, with any "#", as a file name needs it.
  std::string_view From(size_t word) const;

  template <typename... Parts>
  absl::Status Error(const Parts&... cause) const {
    return text_.Error(number_ > 0 ? number_ : 1, cause...);
  }
  absl::StatusOr<double> Number(size_t word) const;

 private:
  std::string_view TakeLine();

  const Text& text_;
  std::string_view rest_;
  std::string line_;
  std::vector<std::string_view> words_;
  int number_ = 0;
};

std::string_view Trim(std::string_view text);
std::string Lower(std::string_view text);
std::vector<std::string_view> SplitWords(std::string_view text, std::string_view blanks = " \t");

// A finite number with a decimal point, in any locale.
std::optional<double> ParseNumber(std::string_view word);

// Empty unless `value` is whole and fits.
std::optional<int> ToInteger(double value);

// In quotes, shortened, and with control characters escaped: fit for a message.
std::string Quote(std::string_view text);

// Appends the shortest digits that read back as the same float.
void AppendFloat(std::string& out, double value);

}  // namespace lamina::formats
