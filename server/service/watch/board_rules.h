#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "proto/support/updates.h"
#include "server/service/common/endpoint.h"

// What a Board needs to know of monitors and of jobs. Thread-safe.
namespace whenabouts::board {

// What one message tells a watcher. A plain value.
template <typename Resource>
struct Changes {
  std::vector<std::shared_ptr<const Resource>> states;
  std::vector<std::string> deleted;
  bool caught_up = false;

  bool operator==(const Changes&) const = default;
};

using whenabouts::Follows;
inline bool Follows(const v1::Job& /*shown*/, const v1::Job& /*next*/) { return true; }

// `shown` with an update that was computed for `basis`. Nothing, if that is not what it shows.
std::optional<v1::Monitor> WithUpdate(const v1::Monitor& shown, const v1::Monitor& basis,
                                      const v1::Update& update);
std::optional<v1::Job> WithUpdate(const v1::Job& shown, const v1::Job& basis,
                                  const v1::Update& update);

// Whether the update of `next` is a later one for the same question as that of `seen`.
inline bool Refines(const v1::Monitor& seen, const v1::Monitor& next) {
  return seen.update_revision() == next.update_revision();
}
inline bool Refines(const v1::Job& /*seen*/, const v1::Job& /*next*/) { return true; }

// Whether alerts should go by `next` from now on, and not by `for_alerts`, which may be null.
bool IsFitForAlerts(const v1::Monitor* for_alerts, const v1::Monitor& next);
inline bool IsFitForAlerts(const v1::Job* /*for_alerts*/, const v1::Job& /*next*/) { return false; }

MessagePtr ResponseOf(const Changes<v1::Monitor>& changes);
MessagePtr ResponseOf(const Changes<v1::Job>& changes);

}  // namespace whenabouts::board
