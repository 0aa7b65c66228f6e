// A generated scene in the solver's terms.
#pragma once

#include <vector>

#include "lamina/core/solve/fit.h"
#include "lamina/core/solve/solve_workspace.h"
#include "lamina/core/synth/scene.h"

namespace lamina {

struct SolverScene {
  SolverScene(const synth::SceneOptions& scene_options, const ModelOptions& model_options,
              const synth::MatchOptions& match_options)
      : scene(scene_options),
        clean(CleanMesh::Create(scene.mesh()).value()),
        model(BuildSurfaceModel(clean, model_options).value()),
        truth(3, model.rest.cols()) {
    const Points vertices = scene.Truth(0) / model.unit;
    for (int i = 0; i < truth.cols(); ++i)
      truth.col(i) = vertices.col(clean.InputFromVertex(i)).cast<float>();
    const synth::Matches matches = scene.MatchesAt(0, match_options);
    for (size_t i = 0; i < matches.points.size(); ++i) {
      const std::optional<SurfacePoint> point = clean.PointFromInput(matches.points[i]);
      const auto observation =
          point ? Observe(*point, matches.pixels[i], scene.camera()) : std::nullopt;
      if (observation) observations.push_back(*observation);
    }
  }

  // RMS, in millimetres.
  double ErrorOf(const Positions& vertices) const {
    return model.unit * (vertices - truth).norm() / std::sqrt(truth.cols());
  }

  synth::Scene scene;
  CleanMesh clean;
  SurfaceModel model;
  Positions truth;
  std::vector<Observation> observations;
  SolveOptions options;
  Surroundings surroundings;
  SolveWorkspace workspace;
  Problem problem{model, options, surroundings, workspace};
};

}  // namespace lamina
