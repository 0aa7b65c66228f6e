find_package(OpenCV 4 REQUIRED COMPONENTS core imgproc imgcodecs)
find_package(yaml-cpp REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(tinyxml2 REQUIRED IMPORTED_TARGET tinyxml2)
pkg_check_modules(libexif REQUIRED IMPORTED_TARGET libexif)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(libheif REQUIRED IMPORTED_TARGET libheif)
pkg_check_modules(libav REQUIRED IMPORTED_TARGET libavformat libavcodec libavutil libswscale)
pkg_check_modules(libavdevice REQUIRED libavdevice)
pkg_check_modules(tinygltf REQUIRED IMPORTED_TARGET tinygltf)

# What needs neither OpenCV nor the API.
lamina_library(parsers
  SOURCES
    camera/camera_entries.cc camera/camera_file.cc camera/colmap_reader.cc camera/named_camera.cc
    camera/numpy_file.cc camera/settings_text.cc
    frames/frame_range.cc
    image/image_header.cc
    mesh/gltf_data.cc mesh/gltf_reader.cc mesh/mesh_file.cc mesh/mesh_writer.cc mesh/obj_reader.cc
    mesh/ply_reader.cc mesh/polygons.cc mesh/stl_reader.cc
    points/point_tables.cc
    text/document.cc text/files.cc text/matrix_file.cc text/output_folder.cc text/table.cc
    text/text.cc
  PUBLIC lamina_geometry
  PRIVATE yaml-cpp PkgConfig::tinyxml2 PkgConfig::libexif PkgConfig::libzip PkgConfig::tinygltf)

lamina_library(formats
  SOURCES
    animation/glb_writer.cc animation/shape_basis.cc
    frames/frame_source.cc frames/image_list.cc
    image/heif_reader.cc image/image_file.cc image/opencv_codecs.cc image/pdf_page.cc
    options/options_file.cc
    video/decoder.cc video/demuxer.cc video/display.cc video/soundtrack.cc
    video/video_source.cc video/video_writer.cc
  PUBLIC lamina_parsers lamina_convert opencv_core
  PRIVATE lamina_core opencv_imgproc PkgConfig::libav PkgConfig::libheif PkgConfig::tinygltf
          ${CMAKE_DL_LIBS})
target_compile_definitions(lamina_formats PRIVATE
  LAMINA_IMGCODECS_LIBRARY="$<TARGET_SONAME_FILE_NAME:opencv_imgcodecs>")

# Reading is a small part of a run, and this saves much of the time to compile it.
foreach(library lamina_parsers lamina_formats)
  set_target_properties(${library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${library} PRIVATE -O1)
endforeach()

lamina_test(formats
  SOURCES animation/glb_writer_test.cc camera/camera_file_test.cc camera/named_camera_test.cc
          frames/frame_source_test.cc mesh/gltf_reader_test.cc
          mesh/mesh_file_test.cc options/options_file_test.cc points/point_tables_test.cc
          text/output_folder_test.cc video/video_source_test.cc video/video_writer_test.cc
  LINK lamina_formats opencv_imgproc opencv_imgcodecs PkgConfig::tinygltf)
if(TARGET formats_test)
  set_target_properties(formats_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()

lamina_fuzzer(parsers
  SOURCES fuzz/parsers_fuzz.cc LINK lamina_parsers COVER lamina_parsers CORPUS fuzz/corpus)
lamina_fuzzer(options
  SOURCES fuzz/options_fuzz.cc LINK lamina_formats COVER lamina_formats CORPUS fuzz/corpus)
