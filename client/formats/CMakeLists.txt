find_package(OpenCV 4 REQUIRED COMPONENTS core imgproc imgcodecs videoio)
find_package(yaml-cpp REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(tinyxml2 REQUIRED IMPORTED_TARGET tinyxml2)
pkg_check_modules(libexif REQUIRED IMPORTED_TARGET libexif)
pkg_check_modules(tinygltf REQUIRED IMPORTED_TARGET tinygltf)

# What needs neither OpenCV nor the API.
lamina_library(parsers
  SOURCES camera_file.cc colmap_reader.cc document.cc files.cc image_header.cc matrix_file.cc
          mesh_file.cc mesh_writer.cc obj_reader.cc output_folder.cc ply_reader.cc point_tables.cc
          polygons.cc table.cc text.cc
  PUBLIC lamina_geometry
  PRIVATE yaml-cpp PkgConfig::tinyxml2 PkgConfig::libexif)

lamina_library(formats
  SOURCES frame_source.cc glb_writer.cc image_file.cc options_file.cc video_source.cc
  PUBLIC lamina_parsers lamina_convert opencv_core
  PRIVATE lamina_core opencv_imgproc opencv_imgcodecs opencv_videoio PkgConfig::tinygltf)

# Reading is a small part of a run, and this saves much of the time to compile it.
foreach(library lamina_parsers lamina_formats)
  set_target_properties(${library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${library} PRIVATE -O1)
endforeach()

lamina_test(formats
  SOURCES camera_file_test.cc frame_source_test.cc glb_writer_test.cc mesh_file_test.cc
          options_file_test.cc output_folder_test.cc point_tables_test.cc
  LINK lamina_formats opencv_imgcodecs opencv_videoio PkgConfig::tinygltf)
if(TARGET formats_test)
  set_target_properties(formats_test PROPERTIES UNITY_BUILD ON)
endif()

lamina_fuzzer(parsers SOURCES parsers_fuzz.cc LINK lamina_parsers COVER lamina_parsers CORPUS corpus)
lamina_fuzzer(options SOURCES options_fuzz.cc LINK lamina_formats COVER lamina_formats CORPUS corpus)
