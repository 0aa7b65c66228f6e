// The surface at one resolution: a set of control vertices, and all that a solver needs with it.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "lamina/core/model/basis.h"
#include "lamina/core/model/lattice.h"
#include "lamina/core/model/parameterization.h"

namespace lamina {

struct Level {
  // An entry of the lower triangle of Pᵀ Aᵀ A P. Double precision, since it is applied to
  // coordinates that nearly cancel.
  struct BendingEntry {
    int row;
    int column;
    double value;
  };

  std::vector<int> controls;
  // P, and its rows for the lattice's nodes. Both are empty if the nodes are the control vertices.
  Basis vertex_basis;
  Basis node_basis;
  Lattice lattice;
  std::vector<BendingEntry> bending;
  // T, such that |T c|² is most of the energy of the quadratic and cubic bends in c. Taking that
  // off lets a bend go on where it is not seen. It has no rows for a template that is not planar.
  Eigen::MatrixXd trend;
  // Control vertices further apart in their order than this never share a term.
  int bandwidth = 0;
  // The centre of gravity of the surface, as a combination of the control vertices.
  Eigen::VectorXf center_weights;

  // From 1 on a smooth rest shape towards 0 on one whose wrinkles are finer than P can bend.
  float fidelity = 1;

  int size() const { return controls.size(); }
  bool is_identity() const { return vertex_basis.rows() == 0; }

  // x = P c.
  void Expand(const Positions& control_positions, Positions& vertices) const;
  Positions ControlsOf(const Positions& vertices) const;

  size_t MemoryBytes() const;
};

// The lattice is the whole mesh if that has at most `most_nodes` vertices.
Level MakeLevel(const Mesh& mesh, const std::vector<Edge>& edges,
                const Parameterization& parameterization, int most_nodes);

// Every vertex is a control vertex. `bending` is Aᵀ A; where it is sparse, the order of the control
// vertices keeps it within a narrow band.
Level MakeIdentityLevel(const Mesh& mesh, const std::vector<Edge>& edges,
                        const Eigen::MatrixXd& bending);

}  // namespace lamina
