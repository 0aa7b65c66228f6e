#pragma once

namespace lamina {

// How keypoints are matched to the template, on the first frame and after track is lost.
enum class DetectorKind {
  kAutomatic,
  kFerns,  // The paper's: maxima of the Laplacian, classified by random Ferns.
  kOrb,
  kSift,
};

}  // namespace lamina
