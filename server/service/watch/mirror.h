#pragma once

#include <atomic>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/base/mutex.h"
#include "server/service/common/options.h"
#include "server/service/common/storage.h"
#include "server/service/common/ticker.h"
#include "server/service/watch/board.h"

namespace whenabouts {

// Keeps this server's boards up with the store, whichever server changes it. One thread reads what
// is announced, so states reach the boards in order, and after a gap it reads everything again.
// Thread-safe. What it is given must outlive it.
class Mirror {
 public:
  Mirror(const ServiceOptions& options, const Storage& storage);

  // For the store's listener.
  void OnStoreChange(const std::string& name);
  void SetConnected(bool connected);

  // The watch of one begins with a state that is no older than the call. That of all begins with
  // what has been announced by then, which other servers' changes take a moment to be.
  ResponseStream WatchMonitors(const std::string& name, const std::stop_token& stop);
  ResponseStream WatchJob(const std::string& name, const std::stop_token& stop);

  // Reads what has changed a last time, and ends every watch.
  void Close();

  Board<v1::Monitor>& monitors() { return monitors_; }
  Board<v1::Job>& jobs() { return jobs_; }
  std::size_t watchers() const { return monitors_.watchers() + jobs_.watchers(); }
  // Whether the store answers, and the boards have caught up with it.
  bool is_current() const { return current_; }

 private:
  // What the next CatchUp has to read, and the watches that begin once it has.
  struct Backlog {
    bool everything = true;
    std::set<std::string> names;
    std::vector<std::function<void(absl::Status)>> watches_to_begin;
  };

  template <typename Resource>
  ResponseStream Watch(Board<Resource>& board, const std::string& name,
                       const std::stop_token& stop);
  void CatchUp();
  void TrackOutage(const absl::Status& status);
  absl::Status ReadAll(std::set<std::string>& names);
  absl::Status Read(std::set<std::string>& names);

  const ServiceOptions& options_;
  const Storage& storage_;
  Board<v1::Monitor> monitors_;
  Board<v1::Job> jobs_;
  Mutex mutex_;
  Backlog backlog_ ABSL_GUARDED_BY(mutex_);
  bool connected_ ABSL_GUARDED_BY(mutex_) = true;
  std::atomic<bool> current_ = false;
  std::optional<absl::Time> away_since_;  // For the ticker alone.
  Ticker ticker_;                         // Last, so that it ends first.
};

}  // namespace whenabouts
