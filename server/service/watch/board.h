#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "core/base/mutex.h"
#include "server/service/watch/board_rules.h"

// Tells watchers of changes to monitors and jobs. A *watch* is a streaming call that follows one
// job, one monitor or all monitors, and its reader is a *watcher*. A *state* is a monitor or a job
// at one moment. The *mirror* reads states from the store (mirror.h), and puts them on a *board*,
// which holds the newest of each. The *promise* to watchers is that bounds never widen within a
// revision, and that each revision whose bounds they have seen gets one last update. An update is
// *open* until then.
namespace whenabouts {

// The newest states of monitors or of jobs, and who watches them. It keeps the promise of their
// streams, whatever order and gaps the states come with. A watcher holds a position rather than a
// queue, so a slow one costs no more than a quick one. Thread-safe.
//
// Resource is v1::Monitor, of which it keeps all, or v1::Job, of which it keeps the watched ones.
template <typename Resource>
class Board {
 public:
  using State = std::shared_ptr<const Resource>;

  // Neither part may outlive the board.
  struct Watch {
    ResponseStream stream;
    // The stream is silent until this is called: with OK once the board is up to date.
    std::function<void(absl::Status)> begin;
  };

  // Adds a watcher of `name`, or of all if that is empty.
  Watch Add(const std::string& name, const std::stop_token& stop);

  // What the store holds. States of one name must come in the order in which they were read.
  void Put(Resource resource);
  void Remove(const std::string& name);
  // Bounds that the store may not have yet. False if the board does not show `basis`.
  bool Show(const Resource& basis, const v1::Update& update);

  // Watchers of all hear of changes only here, so that many go into one message.
  void Broadcast();
  // Ends every watch with `status`, after its last updates.
  void EndWatches(const absl::Status& status);
  // The same for a shutdown, now and from now on.
  void Close();

  std::size_t watchers() const { return watcher_count_; }
  std::vector<std::string> Names() const;
  // In the order of their names: the newest state of each, and the one that alerts go by, which is
  // the last whose update was final or had a settled verdict, or else the newest again.
  std::vector<std::pair<State, State>> Entries() const;

 private:
  struct Entry {
    State state;
    State for_alerts;
    std::uint64_t first_change = 0;
    std::uint64_t last_change = 0;
    std::size_t bytes = 0;
  };
  struct Watcher;
  struct Handle;
  struct Delivery;
  using Deliveries = std::vector<Delivery>;

  void Replace(Resource next, Deliveries& deliveries) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Erase(const std::string& name, Deliveries& deliveries) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // If the watcher waits for a message and there is one, adds it to `deliveries`.
  void OfferNews(Watcher& watcher, Deliveries& deliveries) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  board::Changes<Resource> TakeChanges(Watcher& watcher) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Calls `change` under the mutex, and then makes its deliveries outside it.
  void Change(const std::function<void(Deliveries&)>& change);

  mutable Mutex mutex_;
  std::map<std::string, Entry> entries_ ABSL_GUARDED_BY(mutex_);
  std::map<std::uint64_t, const Entry*> by_last_change_ ABSL_GUARDED_BY(mutex_);
  std::uint64_t changes_ ABSL_GUARDED_BY(mutex_) = 0;
  std::multimap<std::string, Watcher*> watchers_
      ABSL_GUARDED_BY(mutex_);  // Their streams own them.
  std::atomic<std::size_t> watcher_count_ = 0;
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace whenabouts
