#include "lamina/client/view/result/vertex_table.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>

#include <charconv>

namespace lamina::view {

bool VertexTable::NextRow(std::string& row) { return std::getline(file_, row) && !file_.eof(); }

std::vector<std::string> VertexTable::ValuesOf(int frame, int count) {
  std::string row;
  file_.clear();
  file_.seekg(indexed_);
  while ((starts_.empty() || starts_.rbegin()->first < frame) && NextRow(row)) {
    int number = 0;
    if (std::from_chars(row.data(), row.data() + row.size(), number).ec == std::errc()) {
      starts_.try_emplace(number, indexed_);
    }
    indexed_ += std::ssize(row) + 1;
  }
  const auto start = starts_.find(frame);
  if (start == starts_.end()) return {};
  file_.clear();
  file_.seekg(start->second);
  std::vector<std::string> values;
  for (int vertex = 0; vertex < count; ++vertex) {
    const std::string key = absl::StrCat(frame, ",", vertex, ",");
    if (!NextRow(row) || !row.starts_with(key)) return {};
    values.emplace_back(absl::StripAsciiWhitespace(row.substr(key.size())));
  }
  return values;
}

}  // namespace lamina::view
