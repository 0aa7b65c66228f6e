lamina_library(remesh
  SOURCES corners.cc curves.cc editable_mesh.cc feet.cc first_contact.cc holes.cc
          mesh_editor.cc mesh_editor_edges.cc passes.cc remesh.cc surface_walker.cc
  PUBLIC lamina_geometry)

lamina_test(remesh SOURCES feet_test.cc remesh_test.cc LINK lamina_remesh lamina_synth)
