// Woven cloth as a grid of particles, moved by position-based dynamics in small steps.
//
// Units are metres and seconds, and gravity points along +y. Rows and columns are threads that keep
// their length; the cells between them shear easily until the weave jams.
#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

namespace lamina::synth {

class Cloth {
 public:
  // Row by row, from the top left. The fourth coordinate is 0, and makes each one a SIMD register.
  using Nodes = std::vector<Eigen::Vector4f>;

  struct Peg {
    int node;
    Eigen::Vector4f position;
  };

  // Flat and still, centred on the origin in the plane z = 0. Its cells should be about square.
  Cloth(int columns, int rows, const Eigen::Vector2f& size);

  const Nodes& nodes() const { return nodes_; }

  // Moves on by `seconds`, which is a sixtieth or less, while each peg carries its node to its
  // position. `wind` is the air's velocity at each node.
  void Advance(float seconds, const std::vector<Peg>& pegs, const Nodes& wind);

 private:
  // The threads of one direction. Node k of thread t is k · along + t · across.
  struct Threads {
    int count;
    int across;
    int links;
    int along;
    float link_length;
  };

  // One row of a thread's tridiagonal system, for the link that starts at a node.
  struct Link {
    Eigen::Vector4f direction;
    float coupling;  // To the link before.
    float inverse_pivot;
    float pull;
  };

  void FindNormals();
  void FindNearPairs();
  void Accelerate(float step, const Nodes& wind);
  void ResistBending(const Threads& threads, float step);
  void ResistShear(float step);
  void KeepApart();
  void KeepLengths(const Threads& threads);

  int columns_;
  int rows_;
  Threads weft_;
  Threads warp_;
  float thickness_;
  Nodes nodes_;
  Nodes before_;  // One step ago.
  Nodes velocities_;
  Nodes normals_;
  std::vector<float> mobilities_;  // 0 at a peg, otherwise 1.
  std::vector<Link> links_;
  std::vector<std::array<int, 2>> near_pairs_;
};

}  // namespace lamina::synth
