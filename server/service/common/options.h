#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/time/time.h"
#include "core/model/model_limits.h"

// How a Service is set up. Plain values.
namespace whenabouts {

struct LogEvent {
  enum class Level { kDebug, kInfo, kWarning, kError };

  Level level = Level::kInfo;
  std::string message;  // A fixed phrase.
  // The values may hold users' text, and any bytes.
  std::vector<std::pair<std::string, std::string>> fields;
};

// Is called from any thread.
using Log = std::function<void(const LogEvent&)>;

struct ServiceOptions {
  std::size_t workers = 0;  // Zero means one for each core.

  // Past these a call is BUSY.
  std::size_t max_analyses = 256;  // Calls that analyse or build a model, running or waiting.
  std::size_t max_calls = 512;     // The other calls that do not stream.
  std::size_t max_watchers = 10'000;
  std::size_t max_unfinished_jobs = 1'000;  // In the store.

  // Past these it is LIMIT_EXCEEDED.
  ModelLimits model_limits;
  std::size_t max_models = 1'000;
  std::size_t max_monitors = 100'000;
  std::size_t max_observations = 100'000;  // Of one analysis, job or monitor.

  // Caps every question's time limit, and every call that does not stream.
  absl::Duration max_time = absl::Hours(1);

  // In bytes. Zero means three quarters of what the process may use, and for the others a share of
  // that: a half, a quarter and an eighth. The first two hold only with whenabouts::metered_new.
  std::size_t max_memory = 0;
  std::size_t max_job_memory = 0;
  std::size_t model_cache_bytes = 0;   // Built models.
  std::size_t matrix_cache_bytes = 0;  // Their transient matrices and weights.

  absl::Duration job_retention = absl::Hours(24);
  // How many revisions back a monitor's history keeps those that only the clock made.
  std::size_t clock_history = 1'000;
  // How long the work of a server that has died waits for another.
  absl::Duration lease_term = absl::Seconds(10);
  // How long watches stay open while the store is away.
  absl::Duration longest_outage = absl::Seconds(30);

  Log log = [](const LogEvent&) {};
};

// Replaces the zeros that stand for a default.
ServiceOptions WithDefaults(ServiceOptions options);

}  // namespace whenabouts
