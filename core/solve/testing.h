// A generated scene in the solver's terms.
#pragma once

#include <vector>

#include "lamina/core/geometry/surface_locator.h"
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
        truth(model.rest) {
    const Points vertices = scene.Truth(0) / model.unit;
    const SurfaceLocator locator(scene.mesh());
    for (auto vertex : truth.colwise()) {
      const Eigen::Vector3d rest = model.origin + model.unit * vertex.cast<double>();
      vertex =
          PositionOf(locator.Locate(rest).value_or(SurfacePoint()), scene.mesh().faces, vertices)
              .cast<float>();
    }
    const synth::Matches matches = scene.MatchesAt(0, match_options);
    for (size_t i = 0; i < matches.points.size(); ++i) {
      const std::optional<SurfacePoint> point = clean.PointFromInput(matches.points[i]);
      const auto observation =
          point ? Observe(model.PointOf(*point, clean.mesh()), matches.pixels[i], scene.camera())
                : std::nullopt;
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
