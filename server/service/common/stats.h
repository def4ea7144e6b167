#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/cache.h"

namespace whenabouts {

// Of this server, unless a comment says otherwise. A plain value.
struct ServiceStats {
  std::size_t workers = 0;
  std::size_t busy_workers = 0;
  std::size_t waiting_for_worker = 0;
  std::size_t running_analyses = 0;
  std::size_t running_calls = 0;
  std::size_t running_jobs = 0;
  std::size_t running_monitors = 0;
  std::size_t watchers = 0;
  std::size_t unfinished_jobs = 0;  // In the whole store, up to a second ago.
  std::uint64_t ended_jobs = 0;
  std::uint64_t answered_revisions = 0;
  std::uint64_t takeovers = 0;  // Of work whose server had died, or lost its lease.
  std::size_t memory_bytes = 0;
  std::size_t memory_limit_bytes = 0;
  CacheStats model_cache;
  CacheStats matrix_cache;
  bool store_available = false;
  bool draining = false;
};

}  // namespace whenabouts
