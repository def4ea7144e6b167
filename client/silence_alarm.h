#pragma once

#include <atomic>
#include <chrono>
#include <stop_token>
#include <thread>

namespace whenabouts {

// Requests a stop once nothing has been heard for a while. It has a thread of its own, since a
// blocking read has no time limit. Thread-safe.
class SilenceAlarm {
 public:
  // The silence begins now.
  SilenceAlarm(std::chrono::milliseconds limit, std::stop_source to_stop);

  // Begins the silence anew. Cheap enough for every message.
  void Hear() { last_heard_ = Clock::now(); }
  bool has_rung() const { return has_rung_; }

 private:
  using Clock = std::chrono::steady_clock;

  void Listen(const std::stop_token& closing);

  const std::chrono::milliseconds limit_;
  std::stop_source to_stop_;
  std::atomic<Clock::time_point> last_heard_ = Clock::now();
  std::atomic<bool> has_rung_ = false;
  std::jthread listener_;  // Last, so that it ends before what it uses.
};

}  // namespace whenabouts
