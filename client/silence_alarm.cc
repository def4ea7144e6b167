#include "client/silence_alarm.h"

#include <algorithm>
#include <utility>

#include "core/base/mutex.h"

namespace whenabouts {
namespace {

// A longer one, such as duration::max(), would overflow the clock.
constexpr std::chrono::milliseconds kLongestLimit = std::chrono::years(100);

}  // namespace

SilenceAlarm::SilenceAlarm(std::chrono::milliseconds limit, std::stop_source to_stop)
    : limit_(std::min(limit, kLongestLimit)),
      to_stop_(std::move(to_stop)),
      listener_([this](const std::stop_token& closing) { Listen(closing); }) {}

void SilenceAlarm::Listen(const std::stop_token& closing) {
  const auto due = [this] { return last_heard_.load() + limit_; };
  while (Clock::now() < due()) {
    if (!SleepUntil(due(), closing)) return;
  }
  has_rung_ = true;
  to_stop_.request_stop();
}

}  // namespace whenabouts
