find_package(hwy CONFIG REQUIRED)

whenabouts_library(transient
  SOURCES block.cc enclosure.cc exponential.cc grouped_kernel.cc grouped_matrix.cc jump_chain.cc
          kernels.cc panel_walk.cc poisson.cc propagator.cc step_matrix.cc uniformise.cc
  PUBLIC whenabouts::model
  PRIVATE absl::flat_hash_map hwy::hwy)
target_compile_options(whenabouts_transient PRIVATE $<$<CONFIG:Release>:-O3>)
# Highway includes these files from themselves, once for each instruction set.
set_source_files_properties(grouped_kernel.cc kernels.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
