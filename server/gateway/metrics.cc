#include "server/gateway/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>
#include <unistd.h>

#include <fstream>
#include <vector>

#include "proto/support/methods.h"
#include "server/gateway/log.h"

namespace whenabouts {
namespace {

using prometheus::Labels;

// Values that are kept elsewhere, as they are at one scrape.
class Snapshot {
 public:
  void Gauge(const std::string& name, const char* help, std::uint64_t value,
             const Labels& labels = {}) {
    prometheus::BuildGauge().Name(name).Help(help).Register(registry_).Add(labels).Set(
        static_cast<double>(value));
  }

  void Counter(const std::string& name, const char* help, std::uint64_t value,
               const Labels& labels = {}) {
    prometheus::BuildCounter().Name(name).Help(help).Register(registry_).Add(labels).Increment(
        static_cast<double>(value));
  }

  std::string Text() const { return prometheus::TextSerializer().Serialize(registry_.Collect()); }

 private:
  prometheus::Registry registry_;
};

std::uint64_t ResidentBytes() {
  std::uint64_t mapped_pages = 0;
  std::uint64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

void AddWork(Snapshot& now, const ServiceStats& stats) {
  now.Gauge("whenabouts_workers", "Cores that the work shares.", stats.workers);
  now.Gauge("whenabouts_workers_busy", "Workers that are computing.", stats.busy_workers);
  now.Gauge("whenabouts_queue_length", "Work that waits for a worker.", stats.waiting_for_worker);
  for (const auto& [kind, count] : {std::pair{"analysis", stats.running_analyses},
                                    {"call", stats.running_calls},
                                    {"job", stats.running_jobs},
                                    {"monitor", stats.running_monitors}}) {
    now.Gauge("whenabouts_running", "Work that has begun here.", count, {{"kind", kind}});
  }
  now.Gauge("whenabouts_watchers", "Open watches, and calls that wait.", stats.watchers);
  now.Gauge("whenabouts_jobs_unfinished", "Queued and running jobs in the whole store.",
            stats.unfinished_jobs);
  now.Counter("whenabouts_jobs_ended_total", "Jobs that ended here.", stats.ended_jobs);
  now.Counter("whenabouts_revisions_answered_total", "Revisions of monitors answered here.",
              stats.answered_revisions);
  now.Counter("whenabouts_takeovers_total", "Work taken over from a server that lost its lease.",
              stats.takeovers);
}

void AddCache(Snapshot& now, const char* name, const CacheStats& cache) {
  const Labels labels = {{"cache", name}};
  now.Counter("whenabouts_cache_hits_total", "Look-ups that found a value.", cache.hits, labels);
  now.Counter("whenabouts_cache_misses_total", "Look-ups that found none.", cache.misses, labels);
  now.Counter("whenabouts_cache_evictions_total", "Values dropped for room.", cache.evictions,
              labels);
  now.Gauge("whenabouts_cache_bytes", "The size of the values kept.", cache.bytes, labels);
}

}  // namespace

struct ServerMetrics::Calls {
  prometheus::Registry registry;
  prometheus::Family<prometheus::Counter>& counts = prometheus::BuildCounter()
                                                        .Name("whenabouts_calls_total")
                                                        .Help("Calls that have ended.")
                                                        .Register(registry);
  std::vector<prometheus::Histogram*> durations;  // By the method's index.
};

ServerMetrics::ServerMetrics() : calls_(std::make_unique<Calls>()) {
  auto& durations = prometheus::BuildHistogram()
                        .Name("whenabouts_call_duration_seconds")
                        .Help("The time until a call's first response, or its error.")
                        .Register(calls_->registry);
  const std::vector<double> buckets = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1,
                                       0.25,  0.5,    1,     2.5,  5,     10,   60};
  for (int index = 0; index < ApiService().method_count(); ++index) {
    const std::string& method = ApiService().method(index)->name();
    calls_->durations.push_back(&durations.Add({{"method", method}}, buckets));
    // A rate misses the first call unless the series was there before.
    for (const ApiTransport transport : {ApiTransport::kGrpc, ApiTransport::kHttp}) {
      calls_->counts.Add({{"method", method}, {"transport", NameOf(transport)}, {"code", "OK"}});
    }
  }
}

ServerMetrics::~ServerMetrics() = default;

void ServerMetrics::CountCall(const google::protobuf::MethodDescriptor& method,
                              ApiTransport transport, absl::StatusCode code) {
  calls_->counts
      .Add({{"method", method.name()},
            {"transport", NameOf(transport)},
            {"code", absl::StatusCodeToString(code)}})
      .Increment();
}

void ServerMetrics::TimeCall(const google::protobuf::MethodDescriptor& method, double seconds) {
  calls_->durations[method.index()]->Observe(seconds);
}

std::string ServerMetrics::Text(const ServiceStats& stats) const {
  Snapshot now;
  AddWork(now, stats);
  AddCache(now, "models", stats.model_cache);
  AddCache(now, "matrices", stats.matrix_cache);
  now.Gauge("whenabouts_memory_bytes", "Memory that counts towards the limit.", stats.memory_bytes);
  now.Gauge("whenabouts_memory_limit_bytes", "The limit on memory.", stats.memory_limit_bytes);
  now.Gauge("whenabouts_store_up", "Whether the store answers.", stats.store_available ? 1 : 0);
  now.Gauge("whenabouts_build_info", "The version.", 1, {{"version", WHENABOUTS_VERSION}});
  now.Counter("whenabouts_log_lines_dropped_total", "Lines lost to a slow reader of the log.",
              DroppedLogLines());
  now.Gauge("process_resident_memory_bytes", "Resident memory.", ResidentBytes());
  return prometheus::TextSerializer().Serialize(calls_->registry.Collect()) + now.Text();
}

}  // namespace whenabouts
