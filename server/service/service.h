#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "absl/time/time.h"
#include "core/base/cache.h"
#include "server/api/endpoint.h"
#include "server/service/options.h"
#include "server/store/database.h"

namespace whenabouts {

namespace v1 {
class Monitor;
}  // namespace v1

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

// Both are in brief, and never null.
struct MonitorState {
  std::shared_ptr<const v1::Monitor> current;
  // The last state whose update was final or had a settled verdict, or else `current`. Alerts go by
  // this, so that the wide first bounds of a new revision do not interrupt them.
  std::shared_ptr<const v1::Monitor> standing;
};

// All of service.proto, free of any transport. Thread-safe.
class Service final : public Endpoint {
 public:
  // Resumes the store's unfinished work. Without a store, only Analyze, InspectModel and
  // GetServerStatus succeed, and only with a model's definition.
  explicit Service(ServiceOptions options = {}, std::unique_ptr<store::Database> store = nullptr);
  // Drains without grace. All streams must have been dropped.
  ~Service() override;

  ResponseStream Call(const google::protobuf::MethodDescriptor& method, MessagePtr request,
                      std::stop_token stop) override;

  // Refuses new calls, and gives running work up to `grace` to end. Then analyses end with the
  // bounds so far, jobs and monitors go back to the store with theirs, and watches get their last
  // updates and SHUTTING_DOWN. On return every call has its end ready to be read.
  void Drain(absl::Duration grace);
  // Ends the grace of a drain, now or to come.
  void Hurry();

  // These two do not wait for the store.
  ServiceStats stats() const;
  // All in the store, as far as this server has heard, by name.
  std::vector<MonitorState> monitors() const;

 private:
  struct Parts;
  const std::unique_ptr<Parts> parts_;
};

}  // namespace whenabouts
