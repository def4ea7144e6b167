#include "server/gateway/log.h"

#include <spdlog/async.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <memory>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/base/mutex.h"
#include "core/text/utf8.h"
#include "proto/support/wire_text.h"

namespace whenabouts {
namespace {

constexpr std::size_t kQueuedLines = 8192;
constexpr std::size_t kMaxValueBytes = 500;
constexpr std::chrono::seconds kFlushPatience{1};
constexpr std::array kLevels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                spdlog::level::err};

// Unlike spdlog's own, it holds no lock of stdio while it is stuck, and a flush can be waited for.
class StandardErrorSink final : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
 public:
  void AwaitFlush(spdlog::logger& logger) {
    const MutexLock lock(flush_mutex_);
    flushed_ = false;
    logger.flush();
    changed_.WaitFor(flush_mutex_, kFlushPatience,
                     [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(flush_mutex_) { return flushed_; });
  }

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    spdlog::memory_buf_t line;
    formatter_->format(message, line);
    for (std::string_view rest(line.data(), line.size()); !rest.empty();) {
      const ssize_t written = write(STDERR_FILENO, rest.data(), rest.size());
      if (written <= 0) return;
      rest.remove_prefix(written);
    }
  }

  void flush_() override {
    const MutexLock lock(flush_mutex_);
    flushed_ = true;
    changed_.NotifyAll();
  }

  Mutex flush_mutex_;
  CondVar changed_;
  bool flushed_ ABSL_GUARDED_BY(flush_mutex_) = false;
};

struct ProcessLog {
  LogFormat format;
  std::shared_ptr<StandardErrorSink> sink = std::make_shared<StandardErrorSink>();
  std::shared_ptr<spdlog::details::thread_pool> writer =
      std::make_shared<spdlog::details::thread_pool>(kQueuedLines, 1);
  std::shared_ptr<spdlog::logger> logger = std::make_shared<spdlog::async_logger>(
      "whenaboutsd", sink, writer, spdlog::async_overflow_policy::overrun_oldest);
};

// Never destroyed, since that would wait for a writer that may be stuck.
ProcessLog* process_log = nullptr;

// A JSON string, which logfmt reads too.
std::string InQuotes(const std::string& value) {
  const std::string valid = WireText(value, kMaxValueBytes);
  std::string quoted = "\"";
  for (std::string_view rest = valid; !rest.empty();) {
    const char32_t code = TakeCharacter(rest);
    // Controls, line separators, and the marks that reorder text.
    if (code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
        (code >= 0x2066 && code <= 0x2069)) {
      absl::StrAppendFormat(&quoted, "\\u%04x", static_cast<std::uint32_t>(code));
      continue;
    }
    if (code == '"' || code == '\\') quoted += '\\';
    AppendUtf8(code, quoted);
  }
  return quoted + '"';
}

std::string FieldText(const std::string& key, const std::string& value) {
  if (process_log->format == LogFormat::kJson) {
    return absl::StrCat(",\"", key, "\":", InQuotes(value));
  }
  const bool bare =
      !value.empty() && value.size() <= kMaxValueBytes && std::ranges::all_of(value, [](char c) {
        return absl::ascii_isgraph(c) && c != '"' && c != '=' && c != '\\';
      });
  return absl::StrCat(" ", key, "=", bare ? value : InQuotes(value));
}

}  // namespace

void StartLog(LogEvent::Level least, LogFormat format) {
  process_log = new ProcessLog{format};
  process_log->logger->set_level(kLevels[static_cast<int>(least)]);
  process_log->logger->set_pattern(format == LogFormat::kJson
                                       ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l"%v})"
                                       : "time=%Y-%m-%dT%H:%M:%S.%eZ level=%l%v",
                                   spdlog::pattern_time_type::utc);
}

bool IsLogged(LogEvent::Level level) {
  return process_log->logger->should_log(kLevels[static_cast<int>(level)]);
}

void WriteLog(const LogEvent& event) {
  if (!IsLogged(event.level)) return;
  std::string line = FieldText("msg", event.message);
  for (const auto& [key, value] : event.fields) line += FieldText(key, value);
  process_log->logger->log(kLevels[static_cast<int>(event.level)], spdlog::string_view_t(line));
}

void FlushLog() { process_log->sink->AwaitFlush(*process_log->logger); }

std::size_t DroppedLogLines() { return process_log->writer->overrun_counter(); }

}  // namespace whenabouts
