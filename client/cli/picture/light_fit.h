// Finds the light from a frame and the print that it should show, in spite of things in front.
//
// Cells whose pattern is the print's are trusted first. Trust then spreads to each neighbour that a
// small change of the light explains. So it follows shading and gloss, and stops at a hand.
#pragma once

#include <opencv2/core.hpp>
#include <vector>

#include "lamina/client/cli/picture/light.h"

namespace lamina::cli {

class LightFit {
 public:
  static constexpr int kCellSide = 4;

  // The images are of one size, in whole cells. Only the pixels in `mask` count, and their
  // neighbours must have a print.
  LightFit(const cv::Mat3b& seen, const cv::Mat4b& print, const cv::Mat1b& mask);

  const Light& light() const { return light_; }

  // 255 for each cell that has pixels, and that the light does not explain.
  cv::Mat1b Unexplained() const;

  // Fits again, once it is known which pixels are `covered`. That is empty if none is.
  void Settle(const cv::Mat1b& covered);

 private:
  struct Cell {
    cv::Point at;
    float share;  // Of its pixels that count.
    Bgra seen;
    Bgra print;
    Bgra across = Bgra::Zero();  // How much the print changes from cell to cell.
    Bgra down = Bgra::Zero();
    Bgra slope_x = Bgra::Zero();  // And how much if it slides by a pixel.
    Bgra slope_y = Bgra::Zero();
    bool patterned = false;  // The frame shows the print's pattern around it.
    bool trusted = false;
  };
  // What it takes to explain a cell, starting from some light.
  struct Step {
    float cost;
    cv::Vec4f light;
  };

  const Cell* Neighbour(const Cell& cell, cv::Point step) const;
  void TrustMatchingPatterns();
  void FitExposure();
  void FitResponse();
  void FitCells(float freedom);
  void FitTint();
  void Align();
  void Spread();
  void Retreat();
  Step StepTo(const Cell& cell, const cv::Vec4f& from) const;
  Bgra Expected(const Cell& cell, const cv::Vec4f& light) const;
  Bgra Weights(const Cell& cell) const;

  std::vector<Cell> cells_;
  cv::Mat1i index_;  // Into those, or -1.
  Light light_;
  Bgra glint_ = Bgra::Zero();  // Of the response.
};

}  // namespace lamina::cli
