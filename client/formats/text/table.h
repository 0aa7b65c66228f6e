// Tables of numbers in CSV, as programs and spreadsheets save them.
#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "lamina/client/formats/text/text.h"

namespace lamina::formats {

// The names of a set of columns, in lower case.
using TableLayout = std::vector<std::string>;

struct Table {
  size_t layout = 0;  // Which of the layouts the header has.
  size_t width = 0;
  std::vector<double> values;  // Row by row, in the layout's order.
  std::vector<int> lines;      // Where each row stands in the file.

  size_t size() const { return lines.size(); }
  const double* row(size_t index) const { return values.data() + index * width; }
};

// Reads the first of `layouts` whose columns the header has, in any order and case, among others.
// Finds the separator and the decimal mark; skips titles, units, empty rows, comments and repeats
// of the header.
absl::StatusOr<Table> ParseTable(const Text& text, const std::vector<TableLayout>& layouts);

// A cell as a whole number from 0 to `most`.
absl::StatusOr<int> IndexCell(const Text& text, const Table& table, size_t row, size_t column,
                              const char* name, int most);

// Text as one CSV cell that no spreadsheet takes for a formula.
std::string CsvCell(std::string_view text);

}  // namespace lamina::formats
