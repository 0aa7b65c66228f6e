// OpenCV's image codecs. Loading them, with GDAL and all that it needs, would be half of the time
// in which the command starts, so it waits for their first use.
#pragma once

#include <absl/status/statusor.h>

#include <opencv2/imgcodecs.hpp>
#include <string>
#include <vector>

namespace lamina::formats {

struct OpenCvCodecs {
  cv::Mat (*imdecode)(cv::InputArray bytes, int flags);
  bool (*imreadmulti)(const std::string& path, std::vector<cv::Mat>& pages, int first, int count,
                      int flags);
  decltype(&cv::imcount) imcount;
  decltype(&cv::haveImageWriter) have_image_writer;
  decltype(&cv::imencode) imencode;
};

const absl::StatusOr<OpenCvCodecs>& Codecs();

}  // namespace lamina::formats
