find_package(CLI11 REQUIRED)
find_package(OpenCV 4 REQUIRED COMPONENTS core imgproc)

lamina_library(pictures
  SOURCES
    draw/drawing.cc draw/raster.cc draw/side_view.cc draw/unseen.cc
    mesh/atlas.cc mesh/charts.cc mesh/draft.cc mesh/gaps.cc mesh/measures.cc mesh/repair.cc
    mesh/thick_sheet.cc mesh/winding.cc
    picture/blur.cc picture/composite.cc picture/cover.cc picture/face_map.cc picture/light.cc
    picture/light_fit.cc picture/mip_map.cc picture/placement.cc picture/printed_mesh.cc
    picture/sighting.cc picture/unwarp.cc
    template/flat_mesh.cc
  PUBLIC lamina_geometry opencv_core
  PRIVATE opencv_imgproc)
target_compile_options(lamina_pictures PRIVATE -O2)

lamina_library(commands
  SOURCES
    demo/demo.cc demo/demo_scene.cc
    input/frames_input.cc input/mesh_look.cc input/run_input.cc input/surface_input.cc
    output/overlay.cc output/overlay_files.cc output/picture_files.cc output/replaced_video.cc
    output/result_files.cc
    picture/projection.cc picture/replacer.cc
    run/camera_summary.cc run/camera_survey.cc run/loadtest.cc run/reconstruct.cc
    run/seen_summary.cc
    score/evaluate.cc score/score.cc
    shell/connection.cc shell/console.cc
    template/flat_picture.cc template/inspect.cc template/make_template.cc template/texture_check.cc
  PUBLIC lamina_client lamina_formats lamina_pictures
  PRIVATE lamina_loadtest lamina_synth_render opencv_imgproc)
target_compile_options(lamina_commands PRIVATE -O1)

add_executable(lamina program/command_line.cc program/flags.cc program/main.cc)
target_compile_definitions(lamina PRIVATE LAMINA_VERSION="${PROJECT_VERSION}")
# Nothing here runs twice, and CLI11 is slow to optimise.
target_compile_options(lamina PRIVATE -O0)
target_link_libraries(lamina PRIVATE
  lamina_commands lamina_view lamina_server lamina_cpu_check CLI11::CLI11)

set_target_properties(lamina_pictures lamina_commands lamina PROPERTIES
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

if(LAMINA_BUILD_TESTS)
  find_package(nlohmann_json REQUIRED)
  lamina_test(cli
    SOURCES test/camera_test.cc test/commands_test.cc test/reconstruct_test.cc test/seen_test.cc
            test/scans_test.cc test/sources_test.cc test/template_test.cc
            test/measures_test.cc test/picture_test.cc test/replace_test.cc
    LINK lamina_commands lamina_server_testing lamina_synth_render opencv_imgproc
         nlohmann_json::nlohmann_json)
  set_target_properties(cli_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_definitions(cli_test PRIVATE
    LAMINA_PROGRAM="$<TARGET_FILE:lamina>" LAMINA_SERVER_PROGRAM="$<TARGET_FILE:lamina-server>"
    LAMINA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  add_dependencies(cli_test lamina lamina-server)
endif()
