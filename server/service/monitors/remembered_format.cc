#include "server/service/monitors/remembered_format.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/text/utf8.h"
#include "proto/support/digest.h"
#include "server/service/messages/log_messages.h"
#include "server/store/monitors.h"

namespace whenabouts {
namespace {

// A format to try, and the ids of the monitors that speak for it.
struct Candidate {
  v1::LogFormat format;
  std::set<std::string> monitors;
};

v1::LogFormat Completed(const v1::LogFormat& given, v1::LogFormat remembered) {
  if (!given.columns().empty()) remembered.clear_columns();
  if (!given.legend().empty()) remembered.clear_legend();
  remembered.MergeFrom(given);
  return remembered;
}

// Leaves out the monitors whose format adds nothing to the given one.
absl::StatusOr<std::map<std::string, Candidate>> FindCandidates(
    const v1::ImportMonitorsRequest& request, const v1::LogFormat& given, const Storage& storage,
    const WorkContext& context) {
  constexpr std::int64_t kPageSize = 1000;
  const std::string prefix = MonitorName(request.prefix());
  const std::string given_digest = DigestOf(given);
  std::map<std::string, Candidate> candidates;
  for (std::string after = prefix;;) {
    WHENABOUTS_TRY(context.Check());
    WHENABOUTS_ASSIGN(const auto page, storage.Read(context, [&](store::Transaction& t) {
      return store::ListMonitors(t, after, kPageSize);
    }));
    for (const v1::Monitor& monitor : page) {
      if (!monitor.name().starts_with(prefix)) return candidates;
      const v1::MonitorSettings& settings = monitor.settings();
      if (!settings.has_log_format() || settings.model() != request.settings().model()) continue;
      v1::LogFormat format = Completed(given, settings.log_format());
      const std::string digest = DigestOf(format);
      if (digest == given_digest) continue;
      Candidate& candidate =
          candidates.try_emplace(digest, Candidate{std::move(format)}).first->second;
      candidate.monitors.insert(IdOf(monitor.name()));
    }
    if (std::ssize(page) < kPageSize) return candidates;
    after = page.back().name();
  }
}

absl::Status Mismatch(const std::string& message) {
  return WithReason("MONITOR_MISMATCH", absl::FailedPreconditionError(message));
}

}  // namespace

absl::StatusOr<ImportReading> ReadForImport(const v1::ImportMonitorsRequest& request,
                                            const TimeOptions& time, const QueryRunner& runner,
                                            const Storage& storage, const WorkContext& context) {
  const v1::MonitorSettings& settings = request.settings();
  WHENABOUTS_ASSIGN(const v1::LogFormat given, RememberedForm(settings.log_format()));
  v1::Evidence evidence;
  *evidence.mutable_log() = request.log();
  *evidence.mutable_constants() = settings.constants();
  const auto read_with = [&](const v1::LogFormat& format) {
    *evidence.mutable_log_format() = format;
    *evidence.mutable_log_format()->mutable_sheets() = settings.log_format().sheets();
    return runner.ReadLog({settings.model()}, evidence, time, AssetCount::kAny, context);
  };
  // The first of the candidate's monitors that the log has rows for, or empty.
  const auto monitor_in = [&](const LogReading& log, const Candidate& candidate) {
    const auto found = std::ranges::find_if(log.assets, [&](const AssetReading& asset) {
      return candidate.monitors.contains(request.prefix() + asset.name);
    });
    return found == log.assets.end() ? std::string() : request.prefix() + found->name;
  };

  WHENABOUTS_ASSIGN(const auto candidates, FindCandidates(request, given, storage, context));
  std::optional<ImportReading> chosen;
  std::string chosen_by;
  std::string bystander;  // Its format fits the log, which has no rows for it.
  std::map<const Candidate*, absl::Status> misfits;
  for (const auto& [digest, candidate] : candidates) {
    absl::StatusOr<LogReading> log = read_with(candidate.format);
    if (absl::IsInvalidArgument(log.status())) {
      misfits[&candidate] = log.status();
      continue;
    }
    WHENABOUTS_TRY(log.status());
    const std::string monitor = monitor_in(*log, candidate);
    if (monitor.empty()) {
      bystander = *candidate.monitors.begin();
    } else if (chosen) {
      return Mismatch(absl::StrCat("the monitors ", Quoted(chosen_by), " and ", Quoted(monitor),
                                   " remember different ways to read their logs; give all of the ",
                                   "one that is meant, with --column and --legend"));
    } else {
      chosen_by = monitor;
      chosen = {*std::move(log), candidate.format};
    }
  }
  const std::string name = Printable(request.log().name(), kLongestPlace);
  if (chosen) {
    chosen->log.remarks.Add(
        {topics::kRememberedFormat, name,
         "read with the columns and codes that the monitor " + Quoted(chosen_by) + " remembers"});
    return *std::move(chosen);
  }

  Remarks warnings;
  if (!bystander.empty() && given.ByteSizeLong() == 0) {
    warnings.Add(
        {topics::kUnusedFormat, name,
         "not read with the columns and codes that the monitor " + Quoted(bystander) +
             " remembers, since it has no rows for that one; to use them, pass --column and "
             "--legend"});
  }
  absl::StatusOr<LogReading> log = read_with(given);
  if (!log.ok()) return warnings.WithWarnings(log.status());
  // Without its legend, a code might be taken for a variable's value.
  for (const auto& [candidate, cause] : misfits) {
    const std::string monitor = monitor_in(*log, *candidate);
    if (monitor.empty()) continue;
    return Mismatch(absl::StrCat("the monitor ", Quoted(monitor), " remembers columns that do not ",
                                 "fit this log; choose others with --column. ", cause.message()));
  }
  log->remarks.Merge(warnings);
  return ImportReading{*std::move(log), given};
}

}  // namespace whenabouts
