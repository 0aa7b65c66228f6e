# cmake --install, find_package(lamina), and the Debian packages that cpack makes.
# The component "programs" becomes the package lamina, and "development" liblamina-dev.

include(CMakePackageConfigHelpers)

set(lamina_config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lamina)
set(lamina_exported "")

# Exports TARGET in the set lamina-NAME, with every library of this project that it links.
function(lamina_export name target)
  if(target IN_LIST lamina_exported)
    return()
  endif()
  list(APPEND lamina_exported ${target})
  string(REGEX REPLACE "^lamina_" "" export_name ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${export_name})
  install(TARGETS ${target} EXPORT lamina-${name} ARCHIVE COMPONENT development)
  get_target_property(links ${target} INTERFACE_LINK_LIBRARIES)
  string(REGEX MATCHALL "lamina_[a-z_]+" links "${links}")
  foreach(link ${links})
    lamina_export(${name} ${link})
  endforeach()
  set(lamina_exported ${lamina_exported} PARENT_SCOPE)
endfunction()

foreach(name core client)
  lamina_export(${name} lamina_${name})
  install(EXPORT lamina-${name} NAMESPACE lamina:: DESTINATION ${lamina_config_dir}
          COMPONENT development)
endforeach()

# The public headers. Whatever they include must be here too; scripts/check-install sees to that.
foreach(header
    client/library/client.h proto/convert/convert.h
    core/geometry/camera.h core/geometry/mesh.h core/geometry/status.h
    core/calibrate/camera_estimate.h core/model/model_options.h core/solve/solve_options.h
    core/track/correspondence.h core/track/frame_result.h core/track/surface_template.h
    core/track/tracker.h core/track/workspace.h core/find/stage_seconds.h
    core/vision/appearance_source.h core/vision/detector_kind.h core/vision/image.h)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lamina/${folder}
          COMPONENT development)
endforeach()
install(DIRECTORY ${LAMINA_INCLUDE_DIR}/lamina/v1 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lamina
        COMPONENT development FILES_MATCHING PATTERN *.pb.h)
install(DIRECTORY proto/lamina DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}
        COMPONENT development FILES_MATCHING PATTERN *.proto)

# A program that asks for an earlier release builds with this one.
write_basic_package_version_file(lamina-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/lamina-config.cmake ${PROJECT_BINARY_DIR}/lamina-config-version.cmake
        DESTINATION ${lamina_config_dir} COMPONENT development)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/liblamina-dev RENAME copyright
        COMPONENT development)

foreach(program lamina lamina-server)
  if(TARGET ${program})
    install(TARGETS ${program} RUNTIME COMPONENT programs)
  endif()
endforeach()
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright COMPONENT programs)
# The page in `lamina` holds three.js, whose licence must go with it.
if(TARGET lamina)
  install(FILES /usr/share/doc/libjs-three/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR}
          RENAME copyright-three.js OPTIONAL COMPONENT programs)
endif()
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT programs)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT programs)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Lamina project")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME lamina)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PROGRAMS_DESCRIPTION "The lamina command and lamina-server.")
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_PROGRAMS_PACKAGE_RECOMMENDS poppler-utils)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME liblamina-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION "Static libraries, headers, protos and CMake files.")
# What lamina-config.cmake looks for. gRPC's own CMake files need both compilers to exist.
string(JOIN ", " CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS
  libabsl-dev libeigen3-dev libopencv-dev libjpeg-dev libspng-dev pkg-config
  libgrpc++-dev libprotobuf-dev protobuf-compiler protobuf-compiler-grpc libssl-dev
  libturbojpeg0-dev)

include(CPack)
