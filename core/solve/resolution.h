// Lets a shape's detail follow the evidence: a finer level where the residuals show a pattern that
// it explains, and a coarser one when that does as well.
#pragma once

#include "lamina/core/solve/descender.h"

namespace lamina {

// How much of the surface the shape misses, in variances of the noise. Where the noise was measured
// on the residuals themselves, only what neighbouring inliers share counts: noise is not shared.
float Misfit(const Descender& descender, const Positions& vertices);

// Each moves `fit` by one level if the inliers ask for it, and says whether it did.
bool TryFiner(Descender& descender, const Shape* previous, Fit& fit);
bool TryCoarser(Descender& descender, const Shape* previous, Fit& fit);

}  // namespace lamina
