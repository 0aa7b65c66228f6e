// Turns a fit into what the caller sees: the input's vertices, order and unit.
#pragma once

#include "lamina/core/calibrate/calibrator.h"
#include "lamina/core/find/frame_context.h"
#include "lamina/core/track/frame_result.h"

namespace lamina {

// `vertices` are the fit's, or a smoothed version of them. Sets all but the timings and the mask.
void Report(const TemplateParts& parts, const Calibrator& calibrator, const Problem& problem,
            const Sighted& sighted, Positions vertices, const OutputSelection& outputs,
            FrameResult& result);

}  // namespace lamina
