#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "lamina/core/decode/codecs.h"
#include "lamina/core/geometry/checkpoint.h"

namespace lamina {
namespace {

template <int kSide>
void AverageBlocks(const uint16_t* __restrict column_sums, int count, uint8_t* __restrict means) {
  for (int x = 0; x < count; ++x) {
    uint16_t sum = kSide * kSide / 2;
    for (int i = 0; i < kSide; ++i) sum += column_sums[kSide * x + i];
    means[x] = sum / (kSide * kSide);
  }
}

void AddRow(const uint8_t* __restrict row, int count, uint16_t weight, uint16_t* __restrict sums) {
  for (int x = 0; x < count; ++x) sums[x] += weight * row[x];
}

}  // namespace

RowReducer::RowReducer(const DecodeJob& job, ImageFormat format)
    : region_(job.region),
      reduction_(job.reduction),
      format_(format),
      pixels_(job.Allocate(job.ReducedSize())),
      column_sums_(reduction_ == 1 ? 0 : pixels_.cols * reduction_) {}

void RowReducer::Add(const uint8_t* row) {
  Checkpoint(rows_added_);
  const int y = rows_added_++;
  const int width = region_.width;
  const uint8_t* grey = row + region_.x;
  if (format_ != ImageFormat::kGrey8) {
    const cv::Mat colour(1, width, CV_8UC3, const_cast<uint8_t*>(row) + 3 * region_.x);
    cv::cvtColor(colour, grey_row_,
                 format_ == ImageFormat::kRgb8 ? cv::COLOR_RGB2GRAY : cv::COLOR_BGR2GRAY);
    grey = grey_row_.data;
  }
  uint8_t* const output = pixels_[y / reduction_];
  if (reduction_ == 1) {
    std::copy_n(grey, width, output);
    return;
  }
  // The last row and column stand in for those that a block at the frame's edge lacks.
  const int weight = rows_added_ == region_.height ? reduction_ - y % reduction_ : 1;
  AddRow(grey, width, weight, column_sums_.data());
  if ((y + weight) % reduction_ != 0) return;
  std::fill(column_sums_.begin() + width, column_sums_.end(), column_sums_[width - 1]);
  const auto average = reduction_ == 2   ? AverageBlocks<2>
                       : reduction_ == 4 ? AverageBlocks<4>
                                         : AverageBlocks<8>;
  average(column_sums_.data(), pixels_.cols, output);
  std::fill(column_sums_.begin(), column_sums_.end(), 0);
}

}  // namespace lamina
