file(GLOB_RECURSE page_files CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/page/*.html
     ${CMAKE_CURRENT_SOURCE_DIR}/page/*.css ${CMAKE_CURRENT_SOURCE_DIR}/page/*.js
     ${CMAKE_CURRENT_SOURCE_DIR}/page/*.svg)
file(GLOB example_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.prism
     ${PROJECT_SOURCE_DIR}/examples/*.csv)

set(embedded ${CMAKE_CURRENT_BINARY_DIR}/web_assets.inc)
add_custom_command(OUTPUT ${embedded}
  COMMAND ${CMAKE_COMMAND} "-DOUTPUT=${embedded}" "-DFILES=${page_files};${example_files}"
          "-DPAGE=${CMAKE_CURRENT_SOURCE_DIR}/page" "-DPROJECT=${PROJECT_SOURCE_DIR}"
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${page_files} ${example_files}
  COMMENT "Embedding the dashboard"
  VERBATIM)

whenabouts_library(web SOURCES assets.cc ${embedded})
target_include_directories(whenabouts_web PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
