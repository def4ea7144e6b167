whenabouts_library(daemon
  SOURCES copy_store.cc flag_values.cc flags.cc serve.cc tls_watcher.cc
  PUBLIC whenabouts::http whenabouts::rpc
  PRIVATE whenabouts::flags whenabouts::store_drivers whenabouts::text)
set_source_files_properties(flags.cc serve.cc PROPERTIES
  COMPILE_DEFINITIONS WHENABOUTS_VERSION="${PROJECT_VERSION}")
