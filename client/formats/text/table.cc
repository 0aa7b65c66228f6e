#include "lamina/client/formats/text/table.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>

#include <algorithm>

#include "lamina/client/formats/text/record_reader.h"

namespace lamina::formats {
namespace {

constexpr int kMostTitleRows = 100;

// "# Template U (px)" becomes "template_u".
std::string ColumnName(std::string_view cell) {
  const std::string lower = Lower(cell.substr(0, cell.find_first_of("([")));
  std::string name;
  for (const std::string_view word : SplitWords(lower, " \t\n#-_")) {
    name.append(name.empty() ? "" : "_").append(word);
  }
  return name;
}

struct TableHeader {
  RecordReader records;  // On the header.
  std::vector<std::string> names;
  size_t layout = 0;
  size_t found = 0;  // How many of the layout's columns it has.
};

absl::StatusOr<TableHeader> FindHeader(const Text& text, const std::vector<TableLayout>& layouts) {
  std::optional<TableHeader> nearest;
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    RecordReader records(text.content, separator);
    for (int row = 0; row < kMostTitleRows && records.Next(); ++row) {
      std::vector<std::string> names;
      for (const std::string_view cell : records.cells()) names.push_back(ColumnName(cell));
      if (separator == ' ' && records.cells()[0] == "#") names.erase(names.begin());
      for (size_t i = 0; i < layouts.size(); ++i) {
        const size_t found = std::count_if(layouts[i].begin(), layouts[i].end(), [&](auto& name) {
          return std::find(names.begin(), names.end(), name) != names.end();
        });
        if (found == layouts[i].size()) return TableHeader{records, names, i, found};
        if (found > (nearest ? nearest->found : 1)) nearest = TableHeader{records, names, i, found};
      }
    }
  }
  const std::string expected =
      absl::StrJoin(layouts, " or ", [](std::string* out, const TableLayout& layout) {
        absl::StrAppend(out, "\"", absl::StrJoin(layout, ","), "\"");
      });
  if (!nearest) return text.Error(1, "no header row names the columns; expected ", expected);
  TableLayout missing = layouts[nearest->layout];
  for (const std::string& name : nearest->names) std::erase(missing, name);
  return text.Error(nearest->records.line(), "the header lacks ", absl::StrJoin(missing, ", "),
                    "; expected ", expected);
}

struct NumberCell {
  std::string_view text;
  int line;
};

// The decimal mark that this number must have, or 0 if it has none or reads both ways, as "1,234".
char ProvenDecimalMark(std::string_view number) {
  const size_t first = number.find_first_of(".,");
  const size_t last = number.find_last_of(".,");
  if (first == std::string_view::npos) return 0;
  if (number[first] != number[last]) return number[last];
  if (first != last) return number[last] == '.' ? ',' : '.';
  const size_t sign = number.starts_with('-') || number.starts_with('+') ? 1 : 0;
  const bool may_group = number.size() - last == 4 && first - sign >= 1 && first - sign <= 3 &&
                         number[sign] != '0' &&
                         number.find_first_of("eE") == std::string_view::npos;
  return may_group ? '\0' : number[last];
}

absl::StatusOr<char> FindDecimalMark(const Text& text, const std::vector<NumberCell>& cells,
                                     char separator) {
  const NumberCell* with_comma = nullptr;
  for (const NumberCell& cell : cells) {
    if (const char mark = ProvenDecimalMark(cell.text)) return mark;
    if (with_comma == nullptr && cell.text.find(',') != std::string_view::npos) with_comma = &cell;
  }
  if (with_comma == nullptr) return '.';
  // Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
  if (separator == ';') return ',';
  return text.Error(with_comma->line, "the comma in ", Quote(with_comma->text),
                    " may mark decimals or thousands; save the file with decimal points");
}

std::optional<double> ParseLocalNumber(std::string_view number, char mark) {
  if (mark == '.') {
    if (const std::optional<double> plain = ParseNumber(number)) return plain;
  }
  std::string plain;
  const size_t whole_end = std::min(number.find(mark), number.size());
  for (size_t i = 0; i < number.size(); ++i) {
    const char c = number[i];
    if (i == whole_end || (c != '.' && c != ',' && c != ' ' && c != '\'')) {
      plain += i == whole_end ? '.' : c;
    } else if (i == 0 || i > whole_end || (whole_end - i) % 4 != 0 || plain == "0" ||
               plain == "-0") {
      return std::nullopt;  // It does not stand between thousands.
    }
  }
  return ParseNumber(plain);
}

absl::StatusOr<std::vector<size_t>> FindColumns(const Text& text, const TableHeader& header,
                                                const TableLayout& layout) {
  std::vector<size_t> columns;
  for (const std::string& name : layout) {
    if (std::count(header.names.begin(), header.names.end(), name) > 1) {
      return text.Error(header.records.line(), "two columns are named ", name);
    }
    columns.push_back(std::find(header.names.begin(), header.names.end(), name) -
                      header.names.begin());
  }
  return columns;
}

// A spreadsheet's errors, such as #N/A and #DIV/0!, begin like comments.
bool IsCommentRow(const std::vector<std::string_view>& cells) {
  const std::string_view word = cells[0].substr(0, cells[0].find(' '));
  return word.starts_with('#') && word.find_first_of("/!?") == std::string_view::npos;
}

bool IsUnitsRow(const std::vector<std::string_view>& cells) {
  return std::all_of(cells.begin(), cells.end(), [](std::string_view cell) {
    return cell.find_first_of("0123456789") == std::string_view::npos;
  });
}

size_t FilledCells(const std::vector<std::string_view>& cells) {
  size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

}  // namespace

absl::StatusOr<Table> ParseTable(const Text& text, const std::vector<TableLayout>& layouts) {
  LAMINA_ASSIGN_OR_RETURN(const TableHeader header, FindHeader(text, layouts));
  const TableLayout& layout = layouts[header.layout];
  LAMINA_ASSIGN_OR_RETURN(const std::vector<size_t> columns, FindColumns(text, header, layout));

  Table table;
  table.layout = header.layout;
  table.width = layout.size();
  std::vector<NumberCell> numbers;
  for (RecordReader records = header.records; records.Next();) {
    const std::vector<std::string_view>& cells = records.cells();
    if (IsCommentRow(cells) || cells == header.records.cells()) continue;
    if (numbers.empty() && IsUnitsRow(cells)) continue;
    if (FilledCells(cells) > header.names.size()) {
      return text.Error(records.line(), "the row has ", FilledCells(cells), " cells, the header ",
                        header.names.size(),
                        records.separator() == ',' ? "; decimal commas need quotes" : "");
    }
    for (size_t i = 0; i < columns.size(); ++i) {
      if (columns[i] >= cells.size() || cells[columns[i]].empty()) {
        return text.Error(records.line(), "the row has no value for ", layout[i]);
      }
      numbers.push_back({cells[columns[i]], records.line()});
    }
    table.lines.push_back(records.line());
  }
  if (numbers.empty()) return text.Error(header.records.line(), "no rows follow the header");

  LAMINA_ASSIGN_OR_RETURN(const char mark,
                          FindDecimalMark(text, numbers, header.records.separator()));
  table.values.reserve(numbers.size());
  for (const NumberCell& cell : numbers) {
    const std::optional<double> value = ParseLocalNumber(cell.text, mark);
    if (!value) {
      const bool other_mark = ParseLocalNumber(cell.text, mark == '.' ? ',' : '.').has_value();
      return text.Error(cell.line, layout[table.values.size() % table.width], " is ",
                        Quote(cell.text),
                        other_mark ? ", but other numbers here have the other decimal mark"
                                   : ", which is not a finite number");
    }
    table.values.push_back(*value);
  }
  return table;
}

absl::StatusOr<int> IndexCell(const Text& text, const Table& table, size_t row, size_t column,
                              const char* name, int most) {
  const double value = table.row(row)[column];
  const int index = ToInteger(value).value_or(-1);
  if (index >= 0 && index <= most) return index;
  return text.Error(table.lines[row], name, " is ", value,
                    ", but must be a whole number from 0 to ", most);
}

std::string CsvCell(std::string_view text) {
  std::string cell(text);
  if (cell.find_first_of("=+-@\t\r") == 0) cell.insert(0, "'");
  if (cell.find_first_of(",\"\r\n") == std::string::npos) return cell;
  return absl::StrCat("\"", absl::StrReplaceAll(cell, {{"\"", "\"\""}}), "\"");
}

}  // namespace lamina::formats
