#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "absl/time/time.h"
#include "core/base/cache.h"
#include "server/service/common/endpoint.h"
#include "server/service/common/options.h"
#include "server/service/common/stats.h"
#include "server/store/database.h"

// The whole API without a transport. Service only binds each method to the folder below that does
// it: catalog/ for models, queries/ for analyses, monitors/ for changes to monitors, work/ for jobs
// and for refining, and watch/ for watches. A *call* is one request and its stream of responses. To
// *drain* is to refuse new calls and wind up those that are running.
namespace whenabouts {

namespace v1 {
class Monitor;
}  // namespace v1

// Both are in brief, and never null.
struct MonitorState {
  std::shared_ptr<const v1::Monitor> current;
  // The last state whose update was final or had a settled verdict, or else `current`. Alerts go by
  // this, so that the wide first bounds of a new revision do not interrupt them.
  std::shared_ptr<const v1::Monitor> for_alerts;
};

// All of service.proto, free of any transport. Thread-safe.
class Service final : public Endpoint {
 public:
  // Resumes the store's unfinished work. Without a store, only the methods that analyse or inspect,
  // and GetServerStatus, succeed, and only with a model's definition.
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
