// Sweeps of one kind of edit over a whole mesh. Each does a bounded amount of work.
#pragma once

#include "lamina/core/remesh/mesh_editor.h"

namespace lamina {

// Collapses edges shorter than `length`, without sorting them, until at most `vertex_count`
// vertices are left or none can go. No vertex moves.
void Decimate(double length, int vertex_count, MeshEditor& editor);

// Collapses edges shorter than `length`, the shortest first, while there are more than
// `vertex_count` vertices. `forced` is as in MeshEditor::TryCollapse.
void CollapseShortEdges(double length, int vertex_count, bool forced, MeshEditor& editor);

// Splits edges longer than `length`, the longest first, while there are fewer than `vertex_count`
// vertices. `flip_tolerance` is for the flips in between, as in MeshEditor::TryFlip.
void SplitLongEdges(double length, int vertex_count, double flip_tolerance, MeshEditor& editor);

void FlipEdges(double tolerance, MeshEditor& editor);

void RelaxVertices(MeshEditor& editor);

}  // namespace lamina
