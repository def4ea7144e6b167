# Installs whenabouts::core and whenabouts::client for find_package, as the component "dev".
include(CMakePackageConfigHelpers)

# A folder of their own, since the headers include each other as "core/..." and "client/...".
set(header_dir ${CMAKE_INSTALL_INCLUDEDIR}/whenabouts)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Whenabouts)

# Adds `target`, and the project's libraries that it links, to an export set, unless they have one.
function(whenabouts_export_library export_set target)
  get_target_property(exported ${target} EXPORT_NAME)
  if(exported)
    return()
  endif()
  string(REPLACE whenabouts_ "" name ${target})
  get_target_property(links ${target} INTERFACE_LINK_LIBRARIES)
  # These are only headers, which no public header includes.
  list(FILTER links EXCLUDE REGEX "LINK_ONLY:(Eigen3|nlohmann_json)::")
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} INTERFACE_LINK_LIBRARIES "${links}")
  install(TARGETS ${target} EXPORT ${export_set} COMPONENT dev INCLUDES DESTINATION ${header_dir})
  string(REGEX MATCHALL "whenabouts::[a-z_]+" aliases "${links}")
  foreach(alias ${aliases})
    get_target_property(library ${alias} ALIASED_TARGET)
    whenabouts_export_library(${export_set} ${library})
  endforeach()
endfunction()

# Installs the given headers and those of the project's that they include.
function(whenabouts_install_headers)
  set(pending ${ARGN})
  set(done "")
  while(pending)
    list(POP_FRONT pending header)
    if(header IN_LIST done)
      continue()
    endif()
    list(APPEND done ${header})
    cmake_path(GET header PARENT_PATH folder)
    install(FILES ${header} DESTINATION ${header_dir}/${folder} COMPONENT dev)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
    file(STRINGS ${header} includes REGEX "^#include \"(core|client|proto|server)/")
    list(TRANSFORM includes REPLACE "^#include \"([^\"]+)\".*" "\\1")
    list(APPEND pending ${includes})
  endwhile()
endfunction()

# whenabouts_export(name headers...) installs whenabouts::name. docs/deploy.md lists the headers.
function(whenabouts_export name)
  whenabouts_export_library(${name} whenabouts_${name})
  whenabouts_install_headers(${ARGN})
  install(EXPORT ${name} NAMESPACE whenabouts:: DESTINATION ${package_dir} COMPONENT dev)
endfunction()

whenabouts_export(core
  core/analysis/analyzer.h core/base/thread_pool.h core/evidence/read_log.h
  core/formats/load_model.h)

if(NOT WHENABOUTS_CORE_ONLY)
  whenabouts_export(client client/client.h server/api/errors.h)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/proto/whenabouts DESTINATION ${header_dir} COMPONENT dev
          FILES_MATCHING PATTERN *.pb.h PATTERN *.grpc.pb.h EXCLUDE)
endif()

write_basic_package_version_file(cmake/WhenaboutsConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/WhenaboutsConfig.cmake ${PROJECT_BINARY_DIR}/cmake/WhenaboutsConfigVersion.cmake
        DESTINATION ${package_dir} COMPONENT dev)
