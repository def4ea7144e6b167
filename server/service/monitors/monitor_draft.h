#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "server/service/messages/from_proto.h"
#include "server/store/monitor_writes.h"

namespace whenabouts {

// A monitor's next revision, while it is being put together. A plain value. After an error it is of
// no further use.
class MonitorDraft {
 public:
  // A monitor that does not exist has only a name. The observations are in order.
  MonitorDraft(store::StoredMonitor stored, std::vector<v1::Observation> observations,
               std::set<std::string> imported_rows);

  bool exists() const { return change_.base.revision() > 0; }
  const v1::Monitor& base() const { return change_.base; }
  const v1::MonitorSettings& settings() const { return change_.settings; }
  const std::vector<v1::Observation>& observations() const { return observations_; }
  // How the monitor reads dates.
  absl::StatusOr<TimeOptions> Time() const;
  bool WasImported(const std::string& row) const { return imported_rows_.contains(row); }

  // No revision is made unless there is a cause.
  void SetCause(v1::RevisionCause cause) { change_.entry.set_cause(cause); }
  bool has_cause() const { return change_.entry.cause() != v1::REVISION_CAUSE_UNSPECIFIED; }

  absl::Status SetSettings(v1::MonitorSettings settings);
  // Messages call the observation by its place. That is kept if `keep_place`.
  absl::Status Add(const Observation& observation, bool keep_place, const TimeOptions& time);
  absl::Status Correct(const v1::UpdateObservationRequest& request);
  // Unlike a correction it leaves no mark in the history, so one revision may have many.
  absl::Status GiveAction(std::uint32_t id, const Observation& observation,
                          const TimeOptions& time);
  absl::Status Remove(std::uint32_t id);
  void MarkImported(std::string row) { change_.imported_rows.push_back(std::move(row)); }

  // Puts the observations in order, and checks all that can be checked without the model.
  absl::StatusOr<ParsedQuery> Finish(std::size_t max_observations);
  // Is complete after Finish, but for the digests and the request's id.
  store::MonitorChange& change() { return change_; }

 private:
  absl::Status Write(std::uint32_t id, const Observation& observation,
                     const std::string& kept_place, const TimeOptions& time);

  store::MonitorChange change_;
  std::uint32_t last_id_;
  std::vector<v1::Observation> observations_;
  std::set<std::string> imported_rows_;
  std::map<std::uint32_t, std::string> places_;  // Of what this change writes.
};

}  // namespace whenabouts
