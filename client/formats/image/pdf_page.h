// A PDF's page as a picture. Poppler is under the GPL, so its programs are run and not linked.
#pragma once

#include <absl/status/statusor.h>

#include <opencv2/core/mat.hpp>

#include "lamina/client/formats/text/files.h"

namespace lamina::formats {

struct PdfPage {
  cv::Mat pixels;  // BGR, on white.
  cv::Size2d metres;
  int page_count = 0;
  Notices notices = {};
};

bool IsPdf(const Path& path);

// What a viewer shows of page `number`, which counts from 1.
absl::StatusOr<PdfPage> RenderPdfPage(const Path& path, int number);

}  // namespace lamina::formats
