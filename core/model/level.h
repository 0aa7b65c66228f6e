// The surface at one resolution: a set of control vertices, and all that a solver needs with it.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "lamina/core/model/basis.h"
#include "lamina/core/model/embedding.h"
#include "lamina/core/model/hinges.h"
#include "lamina/core/model/lattice.h"
#include "lamina/core/model/parameterization.h"

namespace lamina {

// A level is made from a mesh. That is the model's, unless PlaceUnder says otherwise.
struct Level {
  std::vector<int> controls;  // Vertices of the level's mesh.
  // P for the model's vertices, and for the lattice's nodes. Both are empty if the nodes are the
  // control vertices.
  Basis vertex_basis;
  Basis node_basis;
  Lattice lattice;
  // The lower triangle of Pᵀ Aᵀ A P, or else of the hinges' matrix.
  std::vector<BendingEntry> bending;
  std::vector<Hinge> hinges;
  // T, such that |T c|² is most of the energy of the quadratic and cubic bends in c. Taking that
  // off lets a bend go on where it is not seen. It has no rows for a template that is not planar.
  Eigen::MatrixXd trend;
  // Control vertices further apart in their order than this never share a term.
  int bandwidth = 0;
  // The centre of gravity of the surface, as a combination of the control vertices.
  Eigen::VectorXf center_weights;

  // From 1 on a smooth rest shape towards 0 on one whose wrinkles are finer than P can bend.
  float fidelity = 1;

  // The model's mesh on the lattice, and the control vertices on the model's mesh. Both are empty
  // if the level's mesh is the model's.
  Embedding embedding;
  std::vector<Face> control_faces;
  std::vector<MeshPoint> control_feet;  // Their facets count control_faces.

  int size() const { return controls.size(); }
  bool is_identity() const { return vertex_basis.rows() == 0; }

  // The model's vertices: x = P c.
  void Expand(const Positions& control_positions, Positions& vertices) const;
  Positions NodesOf(const Positions& control_positions) const;
  Positions ControlsOf(const Positions& vertices) const;

  // Makes a level of `own_mesh`, whose lattice is that whole mesh, serve a model of a finer one.
  void PlaceUnder(const Mesh& model_mesh, const Mesh& own_mesh);

  size_t MemoryBytes() const;
};

// The lattice is the whole mesh if that has at most `most_nodes` vertices.
Level MakeLevel(const Mesh& mesh, const std::vector<Edge>& edges,
                const Parameterization& parameterization, int most_nodes);

// Every vertex is a control vertex. `bending` is Aᵀ A; where it is sparse, the order of the control
// vertices keeps it within a narrow band.
Level MakeIdentityLevel(const Mesh& mesh, const std::vector<Edge>& edges,
                        const Eigen::MatrixXd& bending);

// The same with hinges in place of A, for any number of vertices.
Level MakeHingedLevel(const Mesh& mesh, bool planar);

}  // namespace lamina
