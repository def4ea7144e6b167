#include "server/service/options.h"

#include "core/base/machine.h"

namespace whenabouts {

ServiceOptions WithDefaults(ServiceOptions options) {
  if (options.workers == 0) options.workers = AvailableCores();
  // The rest is for what is not counted: stacks, the allocator's slack, gRPC and the database.
  if (options.max_memory == 0) options.max_memory = AvailableMemory() / 4 * 3;
  if (options.max_job_memory == 0) options.max_job_memory = options.max_memory / 2;
  if (options.model_cache_bytes == 0) options.model_cache_bytes = options.max_memory / 4;
  if (options.matrix_cache_bytes == 0) options.matrix_cache_bytes = options.max_memory / 8;
  return options;
}

}  // namespace whenabouts
