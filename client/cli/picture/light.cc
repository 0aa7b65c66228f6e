#include "lamina/client/cli/picture/light.h"

#include <vector>

namespace lamina::cli {

cv::Mat4b Light::Shine(const cv::Mat4b& print) const {
  const int side = print.cols / cells.cols;
  const ColourResponse own = response;
  const Bgra glint = own.Glint() / 255;
  const Bgra colours(1, 1, 1, 0);
  const Bgra alpha(0, 0, 0, 1);
  cv::Mat4b lit = cv::Mat4b::zeros(print.size());
  for (int y = 0; y < print.rows; ++y) {
    const float row = std::clamp((y + 0.5F) / side - 0.5F, 0.0F, cells.rows - 1.0F);
    const int above = static_cast<int>(row);
    const int below = std::min(above + 1, cells.rows - 1);
    const auto at_column = [&](int column) -> Bgra {
      column = std::clamp(column, 0, cells.cols - 1);
      const Bgra upper = BgraOf(cells(above, column));
      return upper + (row - above) * (BgraOf(cells(below, column)) - upper);
    };
    const cv::Vec4b* from = print[y];
    cv::Vec4b* to = lit[y];
    // From the middle of one cell to that of the next.
    for (int column = -1; column < cells.cols; ++column) {
      const float middle = (column + 0.5F) * side - 0.5F;
      const int end = std::min(print.cols, (column + 1) * side + side / 2);
      const Bgra left = at_column(column);
      const Bgra slope = (at_column(column + 1) - left) / side;
      for (int x = std::max(0, column * side + side / 2); x < end; ++x) {
        if (from[x][3] == 0) continue;
        const Bgra here = left + (x - middle) * slope;
        const Bgra ink = BgraOf(from[x]);
        const Bgra shown = (here * colours + alpha) * own.Of(ink) + here[3] * ink[3] * glint;
        Store(shown.min(ink[3]), to[x]);
      }
    }
  }
  return lit;
}

}  // namespace lamina::cli
