#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <thread>

#include "server/store/database.h"

namespace whenabouts {

// Lets several services use one database, and cuts each off at will. It must outlive its links.
// Thread-safe.
class SharedStore {
 public:
  class Link final : public store::Database {
   public:
    explicit Link(SharedStore& shared) : shared_(shared) {}

    void SetAway(bool away) {
      const std::lock_guard lock(shared_.mutex_);
      away_ = away;
      shared_.listeners_.at(this).connected(!away);
    }

    // As if the service's other threads were frozen.
    void KeepForThisThread() { kept_for_ = std::this_thread::get_id(); }

    absl::Status Transact(store::Access access, Work work) override {
      const std::thread::id only = kept_for_;
      if (away_ || (only != std::thread::id() && only != std::this_thread::get_id())) {
        return store::Unavailable("cut off");
      }
      return shared_.database_->Transact(access, work);
    }

    void Listen(store::Listener listener) override {
      const std::lock_guard lock(shared_.mutex_);
      shared_.listeners_.erase(this);
      if (!listener.announced) return;
      listener.connected(true);
      shared_.listeners_[this] = std::move(listener);
    }

    bool is_shared() const override { return true; }
    std::string description() const override { return "a link"; }

   private:
    friend SharedStore;

    SharedStore& shared_;
    std::atomic<bool> away_ = false;
    std::atomic<std::thread::id> kept_for_;
  };

  explicit SharedStore(std::unique_ptr<store::Database> database) : database_(std::move(database)) {
    database_->Listen({[this](const std::string& name) { Tell(name); },
                       [this](bool) { Tell(store::kEverything); }});
  }

 private:
  void Tell(const std::string& name) {
    const std::lock_guard lock(mutex_);
    for (const auto& [link, listener] : listeners_) {
      if (!link->away_) listener.announced(name);
    }
  }

  std::mutex mutex_;
  std::map<Link*, store::Listener> listeners_;
  std::unique_ptr<store::Database> database_;
};

}  // namespace whenabouts
