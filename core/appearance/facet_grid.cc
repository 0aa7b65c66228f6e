#include "lamina/core/appearance/facet_grid.h"

#include <algorithm>
#include <numeric>

namespace lamina {

FacetGrid::FacetGrid(const std::vector<cv::Rect>& boxes, cv::Size size) {
  // Cells about half as wide as the mean facet keep the lists short, and their total linear in the
  // number of facets even where many overlap.
  double area = 0;
  for (const cv::Rect& box : boxes) area += box.area();
  shift_ = 2;
  while (static_cast<double>(boxes.size()) * (8 << (2 * shift_)) < area) ++shift_;
  columns_ = (size.width >> shift_) + 1;
  starts_.assign(columns_ * ((size.height >> shift_) + 1) + 1, 0);

  const auto for_each_cell = [&](const cv::Rect& box, const auto& visit) {
    if (box.empty()) return;
    for (int y = box.y >> shift_; y <= (box.br().y - 1) >> shift_; ++y) {
      for (int x = box.x >> shift_; x <= (box.br().x - 1) >> shift_; ++x) visit(y * columns_ + x);
    }
  };
  for (const cv::Rect& box : boxes) for_each_cell(box, [&](int cell) { ++starts_[cell]; });
  longest_list_ = *std::max_element(starts_.begin(), starts_.end());
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  facets_.resize(starts_.back());
  for (int facet = static_cast<int>(boxes.size()) - 1; facet >= 0; --facet) {
    for_each_cell(boxes[facet], [&](int cell) { facets_[--starts_[cell]] = facet; });
  }
}

}  // namespace lamina
