#include "lamina/core/synth/texture.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <opencv2/imgproc.hpp>
#include <string>
#include <vector>

#include "lamina/core/synth/random.h"

namespace lamina::synth {
namespace {

// Adds smooth grey noise with `cells` blobs across; each further octave has twice as many.
void AddClouds(cv::Mat& image, int cells, int octaves, double amplitude, Random& random) {
  cv::Mat clouds;
  for (int octave = 0; octave < octaves; ++octave, cells *= 2, amplitude *= 0.7) {
    cv::Mat1f layer(std::max(2, cells * image.rows / image.cols), cells);
    for (float& value : layer) value = static_cast<float>(amplitude * random.Uniform(-1.7, 1.7));
    if (!clouds.empty()) {
      cv::resize(clouds, clouds, layer.size(), 0, 0, cv::INTER_CUBIC);
      layer += clouds;
    }
    clouds = layer;
  }
  cv::resize(clouds, clouds, image.size(), 0, 0, cv::INTER_CUBIC);
  clouds.convertTo(clouds, CV_8U, 1, 128);
  cv::cvtColor(clouds, clouds, cv::COLOR_GRAY2BGR);
  cv::addWeighted(image, 1, clouds, 1, -128, image);
}

cv::Point RandomPixel(const cv::Mat& image, Random& random) {
  return {random.Index(image.cols), random.Index(image.rows)};
}

cv::Scalar PaletteColour(Random& random) {
  static constexpr std::array<uint32_t, 10> kRgb = {0x14213d, 0x005f73, 0x0a9396, 0x94d2bd,
                                                    0xfdf6e3, 0xe9d8a6, 0xffb703, 0xee7b20,
                                                    0xd1403f, 0x7a1f4b};
  const uint32_t rgb = kRgb[random.Index(kRgb.size())];
  return cv::Scalar(rgb & 255, (rgb >> 8) & 255, rgb >> 16) * random.Uniform(0.88, 1.05);
}

// A disc, a polygon, a leaf or a flower.
void DrawMotif(cv::Mat& image, double radius, const cv::Scalar& colour, Random& random) {
  constexpr int kFractionBits = 4;
  const cv::Point2d centre = RandomPixel(image, random);
  const double turn = random.Angle();
  const int kind = random.Index(4);
  const int lobes = 3 + random.Index(4);
  const int corners = kind == 1 ? lobes : 60;
  std::vector<cv::Point> outline;
  for (int corner = 0; corner < corners; ++corner) {
    const double angle = 2 * std::numbers::pi * corner / corners;
    cv::Point2d point(std::cos(angle), std::sin(angle));
    if (kind == 2) point = {1.4 * point.x, 0.5 * point.y * std::abs(point.y)};
    if (kind == 3) point *= 0.75 + 0.35 * std::cos((lobes + 1) * angle);
    const cv::Point2d turned(point.x * std::cos(turn) - point.y * std::sin(turn),
                             point.x * std::sin(turn) + point.y * std::cos(turn));
    outline.emplace_back((centre + radius * turned) * (1 << kFractionBits));
  }
  cv::fillPoly(image, outline, colour, cv::LINE_AA, kFractionBits);
  if (kind % 3 == 0) {
    cv::circle(image, centre, cvRound(0.3 * radius), PaletteColour(random), cv::FILLED,
               cv::LINE_AA);
  }
}

// From large motifs to small ones, so that every scale keeps some.
cv::Mat Collage(cv::Size size, int motifs, Random& random) {
  cv::Mat image(size, CV_8UC3, PaletteColour(random));
  for (int motif = 0; motif < motifs; ++motif) {
    const double radius = 0.3 * size.width / std::pow(motif + 2, 0.5);
    DrawMotif(image, radius, PaletteColour(random), random);
  }
  return image;
}

std::string RandomWords(int letters, Random& random) {
  std::string words;
  while (std::ssize(words) < letters) {
    words += static_cast<char>((random.Index(5) == 0 ? 'A' : 'a') + random.Index(26));
    for (int i = random.Index(7); i >= 0; --i) words += static_cast<char>('a' + random.Index(26));
    words += ' ';
  }
  return words;
}

void Write(cv::Mat& image, const std::string& text, cv::Point origin, double height,
           const cv::Scalar& colour) {
  cv::putText(image, text, origin, cv::FONT_HERSHEY_DUPLEX, height / 30, colour,
              std::max(1, cvRound(height / 14)), cv::LINE_AA);
}

cv::Mat PrintedPage(cv::Size size, Random& random) {
  cv::Mat image(size, CV_8UC3, cv::Scalar(232, 238, 240));
  const int margin = size.width / 30;
  cv::Mat body = image.colRange(margin, size.width - margin);
  for (double y = margin; y < size.height - 2 * margin;) {
    const double height = size.width * (random.Index(5) == 0 ? 0.06 : 0.036);
    y += height;
    Write(body, RandomWords(30 + random.Index(30), random), {0, cvRound(y)}, height, {45, 35, 30});
    y += 0.15 * height;
  }
  return image;
}

}  // namespace

cv::Mat MakeTexture(TextureKind kind, cv::Size size, uint64_t seed) {
  Random random(seed, 'T');
  cv::Mat image;
  switch (kind) {
    case TextureKind::kRich:
      image = Collage(size, 900, random);
      AddClouds(image, 12, 5, 9, random);
      break;
    case TextureKind::kWeak:
      image = Collage(size, 150, random);
      cv::GaussianBlur(image, image, {}, size.width / 350.0);
      image = 0.14 * image + cv::Scalar(135, 125, 115);
      AddClouds(image, 5, 5, 8, random);
      break;
    case TextureKind::kText:
      image = PrintedPage(size, random);
      break;
    case TextureKind::kRepetitive: {
      const int side = size.width / 5 + 1;
      image = cv::repeat(Collage({side, side}, 45, random), size.height / side + 1, 5);
      image = image(cv::Rect({}, size)).clone();
      break;
    }
  }
  return image;
}

cv::Mat BlankAllBut(double share, const cv::Mat& texture, uint64_t seed) {
  if (share >= 1) return texture;
  Random random(seed, 'B');
  const auto printed_range = [&](int size) {
    const int length = cvRound(size * std::sqrt(std::max(0.0, share)));
    const int margin = cvRound((size - length) * random.Uniform(0.1, 0.3));
    const int start = random.Index(2) == 0 ? margin : size - length - margin;
    return cv::Range(start, start + length);
  };
  const cv::Range rows = printed_range(texture.rows);
  const cv::Range columns = printed_range(texture.cols);
  cv::Mat paper(texture.size(), CV_8UC3, cv::Scalar::all(245));
  if (!rows.empty() && !columns.empty()) texture(rows, columns).copyTo(paper(rows, columns));
  return paper;
}

cv::Mat MakeClutter(cv::Size size, uint64_t seed) {
  Random random(seed, 'C');
  cv::Mat image(size, CV_8UC3, cv::Scalar::all(90));
  for (int item = 0; item < 260; ++item) {
    const double extent = 0.6 * size.width / std::sqrt(item + 2);
    const cv::Scalar colour =
        0.12 * PaletteColour(random) + cv::Scalar::all(random.Uniform(15, 150));
    const cv::Point corner = RandomPixel(image, random);
    const cv::Point span{cvRound(extent * random.Uniform(-1, 1)),
                         cvRound(extent * random.Uniform(-1, 1))};
    if (item % 8 == 7) {
      Write(image, RandomWords(6, random), corner, size.width * random.Uniform(0.02, 0.04), colour);
    } else if (item % 8 == 6) {
      cv::line(image, corner, corner + 3 * span, colour, 1 + size.width / 400, cv::LINE_AA);
    } else {
      cv::rectangle(image, corner - span, corner + span, colour, cv::FILLED);
    }
  }
  cv::GaussianBlur(image, image, {5, 5}, 0.8);
  AddClouds(image, 10, 5, 7, random);
  return image;
}

cv::Mat MakeHand(int side, uint64_t seed) {
  Random random(seed, 'H');
  cv::Mat1b mask(side, side, uint8_t{0});
  const auto limb = [&](cv::Point2d from, cv::Point2d to, double width) {
    cv::line(mask, from * side, to * side, 255, std::max(1, cvRound(width * side)), cv::LINE_AA);
  };
  limb({0.5, 0.46}, {0.5, 0.52}, 0.21);
  limb({0.5, 0.55}, {0.52, 0.92}, 0.14);
  limb({0.44, 0.55}, {0.3, 0.43}, 0.055);
  for (const double finger : {-1.5, -0.5, 0.5, 1.5}) {
    limb({0.5 + 0.05 * finger, 0.43}, {0.5 + 0.08 * finger, 0.16 + 0.025 * finger * finger}, 0.048);
  }
  // Darker towards the outline, like a rounded thing.
  cv::Mat roundness;
  cv::blur(mask, roundness, cv::Size(side / 25 + 1, side / 25 + 1));
  cv::cvtColor(roundness, roundness, cv::COLOR_GRAY2BGR);
  cv::Mat skin;
  cv::multiply(roundness, cv::Scalar(125, 155, 205) / 255, skin);
  AddClouds(skin, 20, 4, 7, random);
  cv::Mat hand;
  cv::merge(std::vector<cv::Mat>{skin, mask}, hand);
  return hand;
}

}  // namespace lamina::synth
