#include "lamina/client/formats/text/matrix_file.h"

#include <absl/strings/str_replace.h>

namespace lamina::formats {
namespace {

// Commas separate numbers, except in a line like "525,5 0 319,5", where blanks already do.
std::vector<std::string> SplitMatrixRow(std::string_view line) {
  constexpr std::string_view kBlanks = " \t;[]";
  const std::vector<std::string_view> words = SplitWords(line, kBlanks);
  std::vector<std::string> dotted;
  for (const std::string_view word : words) {
    dotted.push_back(absl::StrReplaceAll(std::string(word), {{",", "."}}));
    if (words.size() == 1 || word.ends_with(',') || !ParseNumber(dotted.back())) {
      const std::vector<std::string_view> cells = SplitWords(line, " \t;[],");
      return {cells.begin(), cells.end()};
    }
  }
  return dotted;
}

}  // namespace

absl::StatusOr<TextMatrix> ParseMatrix(const Text& text) {
  TextMatrix matrix;
  std::vector<double> values;
  size_t columns = 0;
  for (LineReader line(text); line.Next();) {
    const std::string_view whole = line.From(0);
    const std::vector<std::string> row = SplitMatrixRow(whole.substr(0, whole.find_first_of("#%")));
    if (row.empty()) continue;
    for (const std::string& word : row) {
      const std::optional<double> value = ParseNumber(word);
      if (!value) return line.Error(Quote(word), " is not a finite number");
      values.push_back(*value);
    }
    if (columns != 0 && row.size() != columns) {
      return line.Error("this row has ", row.size(), " numbers, but those before have ", columns);
    }
    columns = row.size();
    matrix.lines.push_back(line.number());
  }
  if (values.empty()) return InvalidArgument(text.name, ": holds no numbers");
  matrix.values =
      Eigen::Map<const Eigen::MatrixXd>(values.data(), columns, matrix.lines.size()).transpose();
  return matrix;
}

absl::StatusOr<Eigen::Isometry3d> ParsePose(const Text& text) {
  LAMINA_ASSIGN_OR_RETURN(const TextMatrix matrix, ParseMatrix(text));
  const Eigen::MatrixXd& values = matrix.values;
  if (values.cols() != 4 || values.rows() < 3 || values.rows() > 4) {
    return InvalidArgument(text.name, ": a pose is a 3x4 or 4x4 matrix [R | t], but this is ",
                           values.rows(), "x", values.cols());
  }
  if (values.rows() == 4 && !values.row(3).isApprox(Eigen::RowVector4d::UnitW(), 1e-6)) {
    return text.Error(matrix.lines[3], "a pose's last row must be 0 0 0 1; is it transposed?");
  }
  const Eigen::Matrix3d rotation = values.topLeftCorner<3, 3>();
  constexpr double kRounding = 1e-2;  // Allows for a matrix printed with three decimals.
  if (!(rotation.transpose() * rotation).isIdentity(kRounding) || !(rotation.determinant() > 0)) {
    return text.Error(matrix.lines[0], "the first three columns are not a rotation");
  }
  Eigen::Isometry3d pose(Eigen::Quaterniond(rotation).normalized());
  pose.translation() = values.topRightCorner<3, 1>();
  return pose;
}

}  // namespace lamina::formats
