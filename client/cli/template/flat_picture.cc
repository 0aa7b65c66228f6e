#include "lamina/client/cli/template/flat_picture.h"

#include <absl/strings/str_format.h>

#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/image/pdf_page.h"
#include "lamina/client/formats/mesh/length_unit.h"
#include "lamina/core/geometry/status.h"

namespace lamina::cli {
namespace {

absl::StatusOr<cv::Mat1b> ReadMask(const std::string& path, cv::Size picture) {
  LAMINA_ASSIGN_OR_RETURN(cv::Mat mask, formats::ReadAlpha(path));
  if (mask.empty() || cv::countNonZero(mask < 128) == 0) {
    LAMINA_ASSIGN_OR_RETURN(const v1::Image image, formats::ReadImage(path));
    LAMINA_ASSIGN_OR_RETURN(const cv::Mat colour, formats::PixelsOf(image));
    cv::cvtColor(colour, mask, cv::COLOR_BGR2GRAY);
  }
  if (std::abs(mask.size().aspectRatio() / picture.aspectRatio() - 1) > 0.01) {
    return InvalidArgument(path, ": is ", mask.cols, "x", mask.rows,
                           ", which does not scale to the picture's ", picture.width, "x",
                           picture.height);
  }
  double white = 0;  // Labelling tools write 0 and 1.
  cv::minMaxLoc(mask, nullptr, &white);
  cv::resize(mask > white / 2, mask, picture);
  return cv::Mat1b(mask > 127);
}

absl::Status ReadImagePicture(const std::string& path, FlatPicture& picture) {
  LAMINA_ASSIGN_OR_RETURN(picture.original, formats::ReadImage(path));
  LAMINA_ASSIGN_OR_RETURN(picture.pixels, formats::PixelsOf(*picture.original));
  if (formats::CountPages(path) > 1) Tell("note", path + ": only its first page is read");
  LAMINA_ASSIGN_OR_RETURN(const cv::Mat alpha, formats::ReadAlpha(path));
  if (alpha.size() != picture.pixels.size() || cv::countNonZero(alpha < 255) == 0)
    return absl::OkStatus();
  // Under no ink lies paper, whatever colour the file has there.
  cv::Mat opacity;
  cv::cvtColor(alpha, opacity, cv::COLOR_GRAY2BGR);
  const cv::Scalar white = cv::Scalar::all(255);
  const cv::Mat ink = white - picture.pixels;
  picture.pixels = white - cv::Mat(ink.mul(opacity, 1.0 / 255));
  picture.original.reset();
  if (cv::countNonZero(alpha < 128) > 0) picture.mask = alpha > 127;
  return absl::OkStatus();
}

// Returns the page's size in metres.
absl::StatusOr<cv::Size2d> ReadPdfPicture(const TemplateArguments& arguments,
                                          FlatPicture& picture) {
  LAMINA_ASSIGN_OR_RETURN(formats::PdfPage page,
                          formats::RenderPdfPage(arguments.picture, arguments.page.value_or(1)));
  if (page.page_count > 1 && !arguments.page) {
    page.notices.push_back(
        absl::StrCat("reading the first of its ", page.page_count, " pages; see --page"));
  }
  for (const std::string& notice : page.notices) Tell("note", arguments.picture + ": " + notice);
  picture.pixels = page.pixels;
  return page.metres;
}

}  // namespace

absl::StatusOr<FlatPicture> ReadFlatPicture(const TemplateArguments& arguments) {
  const bool pdf = formats::IsPdf(arguments.picture);
  if (!arguments.width && (!pdf || !arguments.corners.empty())) {
    return AsUsageError(
        InvalidArgument("--width is required, unless the picture is a PDF's whole page"));
  }
  if (arguments.page && !pdf) return AsUsageError(InvalidArgument("--page is only for a PDF"));
  FlatPicture picture;
  // Few surfaces are under 5 mm wide, and few over 5 m.
  picture.unit = arguments.width.value_or(5) < 5 ? "m" : "mm";
  if (!arguments.unit.empty()) picture.unit = arguments.unit;
  cv::Size2d natural;
  if (pdf) {
    LAMINA_ASSIGN_OR_RETURN(natural, ReadPdfPicture(arguments, picture));
    natural = natural / formats::MetresPerUnit(picture.unit).value_or(1);
  } else {
    LAMINA_RETURN_IF_ERROR(ReadImagePicture(arguments.picture, picture));
    natural = picture.pixels.size();
  }
  if (!arguments.mask.empty()) {
    LAMINA_ASSIGN_OR_RETURN(picture.mask, ReadMask(arguments.mask, picture.pixels.size()));
  }
  const double width = arguments.width.value_or(natural.width);
  const double unstretched = width / natural.aspectRatio();
  picture.size = {width, arguments.height.value_or(unstretched)};
  if (arguments.corners.empty() && std::abs(picture.size.y() / unstretched - 1) > 0.02) {
    Warn(absl::StrFormat("--height stretches the picture, which would be %.4g high", unstretched));
  }
  return picture;
}

}  // namespace lamina::cli
