#pragma once

#include <cstddef>

#include "server/service/common/options.h"

// The process's log, on standard error. A thread of its own writes it, and when that falls far
// behind the oldest lines are dropped, so that a slow reader never holds up the server.
namespace whenabouts {

enum class LogFormat { kText, kJson };

// Call it once, before the others, which are thread-safe.
void StartLog(LogEvent::Level least, LogFormat format);

bool IsLogged(LogEvent::Level level);
void WriteLog(const LogEvent& event);

// Waits until the lines so far are written, but for at most a second.
void FlushLog();

std::size_t DroppedLogLines();

}  // namespace whenabouts
