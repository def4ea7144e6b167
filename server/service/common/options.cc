#include "server/service/common/options.h"

#include <algorithm>

#include "core/base/machine.h"

namespace whenabouts {
namespace {

// Queries that never repeat fill any cache, so a large machine must not mean a large server.
constexpr std::size_t kMostForMatrices = std::size_t{1} << 30;

}  // namespace

ServiceOptions WithDefaults(ServiceOptions options) {
  if (options.workers == 0) options.workers = AvailableCores();
  // The rest is for what is not counted: stacks, the allocator's slack, gRPC and the database.
  if (options.max_memory == 0) options.max_memory = AvailableMemory() / 4 * 3;
  if (options.max_job_memory == 0) options.max_job_memory = options.max_memory / 2;
  if (options.model_cache_bytes == 0) options.model_cache_bytes = options.max_memory / 4;
  if (options.matrix_cache_bytes == 0) {
    options.matrix_cache_bytes = std::min(options.max_memory / 8, kMostForMatrices);
  }
  return options;
}

}  // namespace whenabouts
