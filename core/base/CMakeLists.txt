whenabouts_library(base
  SOURCES allocator.cc cache.cc machine.cc memory.cc thread_pool.cc work_context.cc
  PUBLIC absl::status absl::statusor absl::strings absl::str_format absl::function_ref Threads::Threads
  PRIVATE absl::cleanup)

# For programs alone: a library must not replace its user's allocator.
add_library(whenabouts_metered_new OBJECT metered_new.cc)
add_library(whenabouts::metered_new ALIAS whenabouts_metered_new)
whenabouts_configure(whenabouts_metered_new)
target_link_libraries(whenabouts_metered_new PUBLIC whenabouts::base)
