// The rows and cells of CSV, as text.
#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "lamina/client/formats/text/text.h"

namespace lamina::formats {

// Walks through the records that are not empty.
class RecordReader {
 public:
  RecordReader(std::string_view content, char separator) : rest_(content), separator_(separator) {}

  bool Next() {
    while (!rest_.empty()) {
      line_ = next_line_;
      cells_.clear();
      while (TakeCell()) {
      }
      if (std::any_of(cells_.begin(), cells_.end(), [](auto cell) { return !cell.empty(); })) {
        return true;
      }
    }
    return false;
  }

  const std::vector<std::string_view>& cells() const { return cells_; }
  int line() const { return line_; }
  char separator() const { return separator_; }

 private:
  // Returns whether the record goes on.
  bool TakeCell() {
    while (rest_.starts_with(' ') || (rest_.starts_with('\t') && separator_ != '\t')) {
      rest_.remove_prefix(1);
    }
    size_t end = 0;
    if (rest_.starts_with('"') || rest_.starts_with("=\"")) {
      end = rest_.find('"');
      do {
        const size_t closing = rest_.find('"', end + 1);
        // A quote that is never closed is an ordinary character.
        end = closing == std::string_view::npos ? 0 : closing + 1;
      } while (end > 0 && rest_.substr(end).starts_with('"'));
      next_line_ += static_cast<int>(std::count(rest_.begin(), rest_.begin() + end, '\n'));
    }
    while (end < rest_.size() && rest_[end] != separator_ && rest_[end] != '\n') ++end;

    std::string_view cell = Trim(rest_.substr(0, end));
    if (cell.starts_with("=\"")) cell.remove_prefix(1);
    if (cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\'')) {
      cell = Trim(cell.substr(1, cell.size() - 2));
    }

    cells_.push_back(cell);
    const bool goes_on = end < rest_.size() && rest_[end] == separator_;
    if (!goes_on) ++next_line_;
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    return goes_on;
  }

  std::string_view rest_;
  char separator_;
  std::vector<std::string_view> cells_;
  int line_ = 0;
  int next_line_ = 1;
};

}  // namespace lamina::formats
