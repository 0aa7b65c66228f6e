// Finds the facets that may cover a pixel. Internal to core/appearance.
#pragma once

#include <cstddef>
#include <opencv2/core.hpp>
#include <span>
#include <vector>

namespace lamina {

class FacetGrid {
 public:
  FacetGrid() = default;
  // `boxes` has each facet's extent, inside an image of `size`; it may be empty.
  FacetGrid(const std::vector<cv::Rect>& boxes, cv::Size size);

  // Ascending. `pixel` is inside the image.
  std::span<const int> Near(cv::Point pixel) const {
    const int cell = (pixel.y >> shift_) * columns_ + (pixel.x >> shift_);
    return {facets_.data() + starts_[cell], facets_.data() + starts_[cell + 1]};
  }

  // The most facets that Near returns.
  int longest_list() const { return longest_list_; }

  size_t MemoryBytes() const { return (starts_.size() + facets_.size()) * sizeof(int); }

 private:
  int shift_ = 0;  // A cell's side is 2^shift_.
  int columns_ = 0;
  int longest_list_ = 0;
  std::vector<int> starts_;
  std::vector<int> facets_;
};

}  // namespace lamina
