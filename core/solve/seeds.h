// Finds small groups of matches that agree with one affine map from the rest shape to the image.
//
// This is RANSAC made local. A triple is drawn from matches that are neighbours both on the surface
// and in the image, which outliers rarely are; and a map is trusted less the further it reaches.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <random>
#include <vector>

#include "lamina/core/solve/match_table.h"

namespace lamina {

struct Seed {
  int anchor = 0;  // The match at its centre.
  Eigen::Matrix<float, 2, 3> image_from_rest;
  float scale = 0;  // The map's largest magnification.
  float score = 0;  // By how many standard deviations its support exceeds chance.
};

// One trial; empty if the triple is degenerate.
std::optional<Seed> DrawSeed(const MatchTable& matches, std::mt19937_64& random);

std::vector<int> SupportOf(const Seed& seed, const MatchTable& matches);

}  // namespace lamina
