#include "server/service/watch/board.h"

#include <optional>
#include <ranges>
#include <type_traits>

#include "proto/support/errors.h"
#include "proto/support/names.h"
#include "proto/support/updates.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMessageBytes = 512 << 10;
constexpr std::size_t kDeletionsPerMessage = 2000;

template <typename Resource>
constexpr bool kIsJob = std::is_same_v<Resource, v1::Job>;

template <typename Resource>
std::shared_ptr<const Resource> WithStopReason(const Resource& open, v1::StopReason reason) {
  auto closed = std::make_shared<Resource>(open);
  closed->mutable_update()->set_stop_reason(reason);
  return closed;
}

template <typename Map>
auto ValuesAt(Map& map, const std::string& key) {
  const auto [first, last] = map.equal_range(key);
  return std::ranges::subrange(first, last) | std::views::values;
}

}  // namespace

// The board's mutex guards all of it.
template <typename Resource>
struct Board<Resource>::Watcher {
  // It ends once it has had all that it is owed.
  void End(absl::Status status) {
    if (!end) end = std::move(status);
  }

  std::string name;
  Reply reply;
  bool following = false;
  bool caught_up = false;
  bool behind = false;                // The last message was full.
  std::uint64_t position = 0;         // It has had the entries whose last change is up to here.
  std::map<std::string, State> open;  // What it last had of those that owe it a final update.
  std::vector<std::string> deleted;
  std::optional<absl::Status> end;
};

// Is made outside the mutex, since a reply may ask for the next message at once.
template <typename Resource>
struct Board<Resource>::Delivery {
  Reply reply;
  std::optional<board::Changes<Resource>> changes;
  absl::Status end;
};

template <typename Resource>
struct Board<Resource>::Handle {
  Handle(Board& owner, const std::string& name) : board(owner), watcher{name} {
    const MutexLock lock(board.mutex_);
    place = board.watchers_.emplace(name, &watcher);
    ++board.watcher_count_;
    if (board.closed_) watcher.End(ShuttingDown());
  }

  ~Handle() {
    on_stop.reset();
    Cancel();
    const MutexLock lock(board.mutex_);
    board.watchers_.erase(place);
    --board.watcher_count_;
    if (kIsJob<Resource> && !board.watchers_.contains(watcher.name)) {
      Deliveries none;
      board.Erase(watcher.name, none);
    }
  }

  // In each of these three a reply may drop the stream, and with it this handle.
  void Begin(absl::Status status) {
    board.Change([&](Deliveries& deliveries) ABSL_EXCLUSIVE_LOCKS_REQUIRED(board.mutex_) {
      if (status.ok() && !watcher.name.empty() && !board.entries_.contains(watcher.name)) {
        status = NotFound(watcher.name);
      }
      if (!status.ok()) watcher.End(std::move(status));
      watcher.following = !watcher.end;
      board.OfferNews(watcher, deliveries);
    });
  }

  void Next(Reply reply) {
    board.Change([&](Deliveries& deliveries) ABSL_EXCLUSIVE_LOCKS_REQUIRED(board.mutex_) {
      watcher.reply = std::move(reply);
      const bool paced =
          watcher.name.empty() && watcher.caught_up && !watcher.behind && !watcher.end;
      if (!paced) board.OfferNews(watcher, deliveries);
    });
  }

  void Cancel() {
    board.Change([this](Deliveries& deliveries) ABSL_EXCLUSIVE_LOCKS_REQUIRED(board.mutex_) {
      watcher.following = false;
      watcher.open.clear();
      watcher.deleted.clear();
      watcher.End(absl::CancelledError("cancelled"));
      board.OfferNews(watcher, deliveries);
    });
  }

  Board& board;
  Watcher watcher;
  typename decltype(watchers_)::iterator place;
  std::optional<std::stop_callback<std::function<void()>>> on_stop;
};

template <typename Resource>
typename Board<Resource>::Watch Board<Resource>::Add(const std::string& name,
                                                     const std::stop_token& stop) {
  const auto handle = std::make_shared<Handle>(*this, name);
  handle->on_stop.emplace(stop, [weak = std::weak_ptr(handle)] {
    if (const auto alive = weak.lock()) alive->Cancel();
  });
  const auto next = [handle](Reply reply) { handle->Next(std::move(reply)); };
  const auto begin = [weak = std::weak_ptr(handle)](absl::Status status) {
    if (const auto alive = weak.lock()) alive->Begin(std::move(status));
  };
  return {next, begin};
}

template <typename Resource>
void Board<Resource>::Put(Resource resource) {
  Change([&](Deliveries& deliveries)
             ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { Replace(std::move(resource), deliveries); });
}

template <typename Resource>
void Board<Resource>::Remove(const std::string& name) {
  Change([&](Deliveries& deliveries)
             ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { Erase(name, deliveries); });
}

template <typename Resource>
bool Board<Resource>::Show(const Resource& basis, const v1::Update& update) {
  bool shown = false;
  Change([&](Deliveries& deliveries) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const auto found = entries_.find(basis.name());
    if (found == entries_.end()) return;
    auto next = board::WithUpdate(*found->second.state, basis, update);
    shown = next.has_value();
    if (next) Replace(*std::move(next), deliveries);
  });
  return shown;
}

template <typename Resource>
void Board<Resource>::Broadcast() {
  Change([&](Deliveries& deliveries) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    for (Watcher* watcher : ValuesAt(watchers_, "")) OfferNews(*watcher, deliveries);
  });
}

template <typename Resource>
void Board<Resource>::EndWatches(const absl::Status& status) {
  Change([&](Deliveries& deliveries) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    for (const auto& [name, watcher] : watchers_) {
      watcher->End(status);
      OfferNews(*watcher, deliveries);
    }
  });
}

template <typename Resource>
void Board<Resource>::Close() {
  Change([&](Deliveries&) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { closed_ = true; });
  EndWatches(ShuttingDown());
}

template <typename Resource>
std::vector<std::string> Board<Resource>::Names() const {
  const MutexLock lock(mutex_);
  const auto names = std::views::keys(entries_);
  return {names.begin(), names.end()};
}

template <typename Resource>
auto Board<Resource>::Entries() const -> std::vector<std::pair<State, State>> {
  const MutexLock lock(mutex_);
  std::vector<std::pair<State, State>> entries;
  entries.reserve(entries_.size());
  for (const auto& [name, entry] : entries_) {
    entries.emplace_back(entry.state, entry.for_alerts != nullptr ? entry.for_alerts : entry.state);
  }
  return entries;
}

template <typename Resource>
void Board<Resource>::Replace(Resource next, Deliveries& deliveries) {
  const std::string name = next.name();
  if (kIsJob<Resource> && !watchers_.contains(name)) return;
  if (const auto found = entries_.find(name); found != entries_.end()) {
    const Resource& shown = *found->second.state;
    if (board::Follows(shown, next)) {
      CarryOver(shown, next);
      if (next.SerializeAsString() == shown.SerializeAsString()) return;
    } else {
      Erase(name, deliveries);
    }
  }
  Entry& entry = entries_[name];
  by_last_change_.erase(entry.last_change);
  entry.last_change = ++changes_;
  if (entry.first_change == 0) entry.first_change = entry.last_change;
  by_last_change_[entry.last_change] = &entry;
  entry.bytes = next.ByteSizeLong();
  entry.state = std::make_shared<const Resource>(std::move(next));
  if (board::IsFitForAlerts(entry.for_alerts.get(), *entry.state)) entry.for_alerts = entry.state;
  for (Watcher* watcher : ValuesAt(watchers_, name)) OfferNews(*watcher, deliveries);
}

template <typename Resource>
void Board<Resource>::Erase(const std::string& name, Deliveries& deliveries) {
  const auto erased = entries_.extract(name);
  if (erased.empty()) return;
  by_last_change_.erase(erased.mapped().last_change);
  for (Watcher* watcher : ValuesAt(watchers_, "")) {
    // Only if it may have seen it, which bounds this list for a reader that is stuck.
    if (watcher->following && erased.mapped().first_change <= watcher->position) {
      watcher->deleted.push_back(name);
    }
  }
  for (Watcher* watcher : ValuesAt(watchers_, name)) {
    if (!std::exchange(watcher->following, false)) continue;
    if (!kIsJob<Resource>) watcher->deleted.push_back(name);
    watcher->End(NotFound(name));
    OfferNews(*watcher, deliveries);
  }
}

template <typename Resource>
void Board<Resource>::OfferNews(Watcher& watcher, Deliveries& deliveries) {
  if (!watcher.reply) return;
  board::Changes<Resource> changes = TakeChanges(watcher);
  const auto has_news = [&] { return changes != board::Changes<Resource>(); };
  if (!has_news() && watcher.end) {
    watcher.following = false;
    for (const auto& [name, open] : std::exchange(watcher.open, {})) {
      changes.states.push_back(WithStopReason(*open, v1::STOP_REASON_SUSPENDED));
    }
  }
  if (has_news()) {
    deliveries.push_back({std::exchange(watcher.reply, nullptr), std::move(changes)});
  } else if (watcher.end) {
    deliveries.push_back({std::exchange(watcher.reply, nullptr), std::nullopt, *watcher.end});
  }
}

template <typename Resource>
board::Changes<Resource> Board<Resource>::TakeChanges(Watcher& watcher) {
  board::Changes<Resource> changes;
  const auto supersede = [&](const auto& open) {
    changes.states.push_back(WithStopReason(*open.mapped(), v1::STOP_REASON_SUPERSEDED));
  };
  // Deletions go in a message of their own, since a name may since have been used again.
  watcher.behind = !watcher.deleted.empty();
  while (!watcher.deleted.empty() && changes.deleted.size() < kDeletionsPerMessage) {
    if (const auto open = watcher.open.extract(watcher.deleted.back())) supersede(open);
    changes.deleted.push_back(std::move(watcher.deleted.back()));
    watcher.deleted.pop_back();
  }
  if (watcher.behind || !watcher.following) return changes;

  const auto take = [&](const Entry& entry) {
    const std::string& name = entry.state->name();
    const auto open = watcher.open.extract(name);
    if (open && !board::Refines(*open.mapped(), *entry.state)) supersede(open);
    if (HasOpenUpdate(*entry.state)) watcher.open.emplace(name, entry.state);
    changes.states.push_back(entry.state);
    watcher.position = entry.last_change;
  };
  if (watcher.name.empty()) {
    auto next = by_last_change_.upper_bound(watcher.position);
    for (std::size_t bytes = 0; next != by_last_change_.end() && bytes < kMessageBytes; ++next) {
      take(*next->second);
      bytes += next->second->bytes;
    }
    watcher.behind = next != by_last_change_.end();
  } else if (const Entry& entry = entries_.at(watcher.name); entry.last_change > watcher.position) {
    take(entry);
    if constexpr (kIsJob<Resource>) {
      if (HasEnded(*entry.state)) watcher.end = absl::OkStatus();
    }
  }
  if (!watcher.behind) changes.caught_up = !std::exchange(watcher.caught_up, true);
  return changes;
}

template <typename Resource>
void Board<Resource>::Change(const std::function<void(Deliveries&)>& change) {
  Deliveries deliveries;
  {
    const MutexLock lock(mutex_);
    change(deliveries);
  }
  // Watchers that are equally far share one message.
  const board::Changes<Resource>* made_for = nullptr;
  absl::StatusOr<MessagePtr> message;
  for (const Delivery& delivery : deliveries) {
    if (!delivery.changes) {
      delivery.end.ok() ? delivery.reply(nullptr) : delivery.reply(delivery.end);
      continue;
    }
    if (made_for == nullptr || *made_for != *delivery.changes) {
      made_for = &*delivery.changes;
      message = CatchExceptions(
          [&]() -> absl::StatusOr<MessagePtr> { return board::ResponseOf(*made_for); });
    }
    delivery.reply(message);
  }
}

template class Board<v1::Monitor>;
template class Board<v1::Job>;

}  // namespace whenabouts
