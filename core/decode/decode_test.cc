#include "lamina/core/decode/decode.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <spng.h>

#include <cstdio>
#include <cstdlib>
#include <opencv2/imgproc.hpp>

// After <cstdio>, which it needs.
#include <jpeglib.h>

#include "lamina/core/synth/encode.h"
#include "lamina/core/synth/texture.h"

namespace lamina {
namespace {

using Bytes = std::vector<uint8_t>;
using synth::ViewOf;
using testing::HasSubstr;

// No side is a multiple of a block.
cv::Mat Picture() { return synth::MakeTexture(synth::TextureKind::kRich, {203, 149}, 1); }

cv::Mat Converted(const cv::Mat& image, int code) {
  cv::Mat converted;
  cv::cvtColor(image, converted, code);
  return converted;
}

cv::Mat GreyPicture() { return Converted(Picture(), cv::COLOR_BGR2GRAY); }

cv::Mat Decoded(const ImageView& image, const DecodeOptions& options = {}) {
  Bytes buffer;
  const auto grey = DecodeGrey(image, options, buffer);
  EXPECT_TRUE(grey.ok()) << grey.status();
  return grey.ok() ? grey->pixels.clone() : cv::Mat1b();
}

std::string DecodeError(const ImageView& image, const DecodeOptions& options = {}) {
  Bytes buffer;
  return static_cast<std::string>(DecodeGrey(image, options, buffer).status().message());
}

double MeanDifference(const cv::Mat& a, const cv::Mat& b) {
  return a.size() == b.size() ? cv::norm(a, b, cv::NORM_L1) / a.total() : 255;
}

Bytes CustomJpeg(cv::Mat image, J_COLOR_SPACE given, J_COLOR_SPACE stored,
                 const std::vector<jpeg_scan_info>& scans = {}) {
  jpeg_compress_struct info = {};
  jpeg_error_mgr errors = {};
  info.err = jpeg_std_error(&errors);
  jpeg_create_compress(&info);
  unsigned char* data = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&info, &data, &size);
  info.image_width = image.cols;
  info.image_height = image.rows;
  info.input_components = image.channels();
  info.in_color_space = given;
  jpeg_set_defaults(&info);
  jpeg_set_colorspace(&info, stored);
  jpeg_set_quality(&info, 97, TRUE);
  info.scan_info = scans.empty() ? nullptr : scans.data();
  info.num_scans = static_cast<int>(scans.size());
  jpeg_start_compress(&info, TRUE);
  for (int y = 0; y < image.rows; ++y) {
    JSAMPROW row = image.ptr(y);
    jpeg_write_scanlines(&info, &row, 1);
  }
  jpeg_finish_compress(&info);
  Bytes bytes(data, data + size);
  jpeg_destroy_compress(&info);
  std::free(data);
  return bytes;
}

Bytes CustomPng(const cv::Mat& rows, uint32_t width, uint8_t depth, uint8_t colour,
                uint8_t interlace = 0) {
  spng_ctx* encoder = spng_ctx_new(SPNG_CTX_ENCODER);
  spng_ihdr header = {width, static_cast<uint32_t>(rows.rows), depth, colour, 0, 0, interlace};
  spng_set_option(encoder, SPNG_ENCODE_TO_BUFFER, 1);
  spng_set_ihdr(encoder, &header);
  if (colour == SPNG_COLOR_TYPE_INDEXED) {
    spng_plte palette = {256, {}};
    for (int i = 0; i < 256; ++i) {
      const uint8_t level = 255 - i;
      palette.entries[i] = {level, level, level, 0};
    }
    spng_set_plte(encoder, &palette);
  }
  int error = spng_encode_image(encoder, rows.data, rows.total() * rows.elemSize(), SPNG_FMT_PNG,
                                SPNG_ENCODE_FINALIZE);
  EXPECT_EQ(error, 0);
  size_t size = 0;
  auto* data = static_cast<uint8_t*>(spng_get_png_buffer(encoder, &size, &error));
  Bytes bytes(data, data + size);
  std::free(data);
  spng_ctx_free(encoder);
  return bytes;
}

std::vector<Bytes> EveryKindOfFile() {
  const cv::Mat grey = GreyPicture();
  // With its inks inverted, CMYK without black is RGBA.
  const cv::Mat rgba = Converted(Picture(), cv::COLOR_BGR2RGBA);
  cv::Mat deep;
  grey.convertTo(deep, CV_16U, 257);
  cv::Mat grey_alpha;
  cv::merge(std::vector{grey, grey}, grey_alpha);
  return {synth::EncodeJpeg(Picture(), 97),
          synth::EncodeJpeg(Picture(), 97, true),
          synth::EncodeJpeg(grey, 97),
          CustomJpeg(Picture(), JCS_EXT_BGR, JCS_RGB),
          CustomJpeg(rgba, JCS_CMYK, JCS_CMYK),
          CustomJpeg(rgba, JCS_CMYK, JCS_YCCK),
          synth::EncodePng(Picture()),
          synth::EncodePng(grey),
          CustomPng(deep, 203, 16, SPNG_COLOR_TYPE_GRAYSCALE),
          CustomPng(grey_alpha, 203, 8, SPNG_COLOR_TYPE_GRAYSCALE_ALPHA),
          CustomPng(255 - grey, 203, 8, SPNG_COLOR_TYPE_INDEXED),
          CustomPng(rgba, 203, 8, SPNG_COLOR_TYPE_TRUECOLOR_ALPHA, SPNG_INTERLACE_ADAM7)};
}

void ExpectEveryReductionAndRegion(const ImageView& image) {
  Bytes buffer;
  for (const int reduction : {1, 2, 4, 8}) {
    SCOPED_TRACE(reduction);
    cv::Mat expected;
    cv::copyMakeBorder(GreyPicture(), expected, 0, -149 & (reduction - 1), 0,
                       -203 & (reduction - 1), cv::BORDER_REPLICATE);
    cv::resize(expected, expected, expected.size() / reduction, 0, 0, cv::INTER_AREA);
    const cv::Mat whole = Decoded(image, {reduction});
    ASSERT_LT(MeanDifference(whole, expected), 1.6);
    for (const cv::Rect region : {cv::Rect(53, 37, 70, 61), cv::Rect(170, 131, 500, 500)}) {
      const auto part = DecodeGrey(image, {reduction, region}, buffer);
      ASSERT_TRUE(part.ok()) << part.status();
      const cv::Rect covered(part->origin, part->pixels.size() * reduction);
      EXPECT_EQ(covered & region & cv::Rect(0, 0, 203, 149), region & cv::Rect(0, 0, 203, 149));
      EXPECT_LT(covered.area(), 203 * 149 / 3);
      const cv::Rect in_whole(part->origin / reduction, part->pixels.size());
      EXPECT_EQ(MeanDifference(part->pixels, whole(in_whole)), 0);
    }
  }
}

TEST(Decode, ReadsEveryKindOfFileAtEveryReductionAndRegion) {
  int index = 0;
  for (const Bytes& file : EveryKindOfFile()) {
    SCOPED_TRACE(index++);
    EXPECT_EQ(ReadImageSize(ViewOf(file))->width, 203);
    ExpectEveryReductionAndRegion(ViewOf(file));
  }
  const Bytes one_bit = CustomPng(cv::Mat1b(1, 1, 0b10100000), 3, 1, SPNG_COLOR_TYPE_GRAYSCALE);
  EXPECT_EQ(MeanDifference(Decoded(ViewOf(one_bit)), cv::Mat1b({1, 3}, {255, 0, 255})), 0);
}

TEST(Decode, ReadsRawImagesWithAStride) {
  for (const cv::Mat& image : {Picture(), GreyPicture()}) {
    cv::Mat padded;
    cv::copyMakeBorder(image, padded, 0, 0, 0, 5, cv::BORDER_CONSTANT);
    ExpectEveryReductionAndRegion(ViewOf(padded.colRange(0, 203)));
  }
  const cv::Mat rgb = Converted(Picture(), cv::COLOR_BGR2RGB);
  ExpectEveryReductionAndRegion({ImageFormat::kRgb8, ViewOf(rgb).bytes, 203, 149});
}

TEST(Decode, DoesNotCopyRawGrey) {
  const cv::Mat grey = GreyPicture();
  Bytes buffer;
  EXPECT_EQ(DecodeGrey(ViewOf(grey), {1, cv::Rect(5, 7, 9, 9)}, buffer)->pixels.data,
            grey.ptr(7, 5));
  EXPECT_TRUE(DecodeGrey(ViewOf(grey), {1, cv::Rect(-50, 0, 9, 9)}, buffer)->pixels.empty());
}

TEST(Decode, MapsPixelCentres) {
  const GreyImage grey = {{}, {16, 8}, 4, {}};
  EXPECT_EQ(grey.ToFull({0, 1}), Eigen::Vector2d(17.5, 13.5));
  EXPECT_EQ(grey.FromFull({17.5, 13.5}), Eigen::Vector2d(0, 1));
}

TEST(Decode, RefusesATruncatedFileEvenForARegionBeforeTheCut) {
  for (const Bytes& file : EveryKindOfFile()) {
    for (const size_t size : {size_t{20}, file.size() / 2, file.size() - 1}) {
      const ImageView cut = {.bytes = {file.data(), size}};
      EXPECT_THAT(DecodeError(cut, {1, cv::Rect(0, 0, 8, 8)}), HasSubstr("truncated"));
    }
    Bytes padded = file;
    padded.resize(file.size() + 100);
    EXPECT_EQ(DecodeError(ViewOf(padded)), "");
  }
}

TEST(Decode, NamesWhatIsWrong) {
  EXPECT_THAT(DecodeError({}), HasSubstr("empty"));
  const Bytes junk(100, 7);
  EXPECT_THAT(DecodeError(ViewOf(junk)), HasSubstr("neither a JPEG nor a PNG"));
  EXPECT_THAT(DecodeError({ImageFormat::kGrey8, junk, 10, 11}), HasSubstr("take 110"));
  EXPECT_THAT(DecodeError({ImageFormat::kRgb8, junk, 4, 4, 11}), HasSubstr("stride is 11"));
  EXPECT_THAT(DecodeError({ImageFormat::kRgb8, junk, INT32_MAX, INT32_MAX}),
              HasSubstr("100 bytes"));
  EXPECT_THAT(DecodeError({ImageFormat::kGrey8, junk, 0, 4}), HasSubstr("positive"));
  EXPECT_THAT(DecodeError({ImageFormat::kGrey8, junk, 10, 10}, {3}), HasSubstr("reduction is 3"));

  Bytes jpeg = synth::EncodeJpeg(Picture());
  jpeg.erase(jpeg.begin() + 2000, jpeg.end() - 2);
  EXPECT_THAT(DecodeError(ViewOf(jpeg)), HasSubstr("Corrupt JPEG data"));
  Bytes png = synth::EncodePng(Picture());
  png[png.size() - 14] ^= 1;
  EXPECT_THAT(DecodeError(ViewOf(png)), HasSubstr("checksum"));
}

TEST(Decode, SurvivesDamageAnywhereInAFile) {
  cv::RNG random(1);
  Bytes buffer;
  int refused = 0;
  for (const Bytes& file : EveryKindOfFile()) {
    for (int trial = 0; trial < 40; ++trial) {
      Bytes damaged = file;
      const int reach = trial % 2 == 0 ? 400 : static_cast<int>(file.size());
      for (int i = 0; i < 3; ++i) damaged[random.uniform(0, reach)] ^= 1 << random.uniform(0, 8);
      const cv::Rect region(4 * trial, 3 * trial, 90, 70);
      const auto grey = DecodeGrey(ViewOf(damaged), {1 << trial / 2 % 4, region}, buffer);
      EXPECT_TRUE(grey.ok() || absl::IsInvalidArgument(grey.status())) << grey.status();
      refused += grey.ok() ? 0 : 1;
    }
  }
  EXPECT_GT(refused, 100);
}

TEST(Decode, BoundsProgressiveScans) {
  std::vector<jpeg_scan_info> scans = {{1, {0}, 0, 0, 0, 0}};
  for (int coefficient = 1; coefficient < 64; ++coefficient) {
    scans.push_back({1, {0}, coefficient, coefficient, 0, 1});
    scans.push_back({1, {0}, coefficient, coefficient, 1, 0});
  }
  const Bytes file = CustomJpeg(GreyPicture(), JCS_GRAYSCALE, JCS_GRAYSCALE, scans);
  EXPECT_THAT(DecodeError(ViewOf(file)), HasSubstr("more than 100 scans"));
}

}  // namespace
}  // namespace lamina
