#include "server/daemon/flags.h"

#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status_macros.h"
#include "core/flags/settings.h"
#include "proto/support/wire_text.h"
#include "server/daemon/flag_values.h"

namespace whenabouts {
namespace {

constexpr std::size_t kMaxWorkers = 1024;
// Protobuf reads less than 2 GiB.
constexpr std::size_t kMaxRequestBytes = 1 << 30;

void DeclareServing(const Flags& section, DaemonFlags& flags) {
  AddParsedSetting(section,
                   {"--listen", "HOST:PORT", "127.0.0.1:7410", "For gRPC; port 0 picks a free one"},
                   flags.listen, &ListenAddress::Parse);
  section.AddSetting({"--http", "HOST:PORT", "127.0.0.1:7411",
                      "For the dashboard, JSON, probes and metrics; or 'off'"},
                     [&flags](const std::string& text) {
                       flags.serve_http = text != "off";
                       if (!flags.serve_http) return absl::OkStatus();
                       WHENABOUTS_ASSIGN(flags.http.address, ListenAddress::Parse(text));
                       return absl::OkStatus();
                     });
  AddParsedSetting(
      section,
      {"--store", "STORE", "whenabouts.db", "A SQLite file, a postgresql:// URI, or :memory:"},
      flags.store, &ParseStoreFlag);
  AddCountSetting(section, "--workers", flags.service.workers, "Cores to compute on; 0 is all", 0,
                  kMaxWorkers);
  AddTimeSetting(section, "--drain-time", flags.drain_time, "For running work to end after SIGTERM",
                 absl::ZeroDuration());
  AddTimeSetting(section, "--lease-time", flags.service.lease_term,
                 "Until a dead server's work is taken over", absl::Milliseconds(100));
  AddTimeSetting(section, "--job-retention", flags.service.job_retention,
                 "How long an ended job is kept");
  AddCountSetting(section, "--clock-history", flags.service.clock_history,
                  "How many revisions back those made by the clock are kept");
  AddChoiceSetting(section, "--log-level", flags.log_level, "debug|info|warning|error",
                   "The least to log: ");
  AddChoiceSetting(section, "--log-format", flags.log_format, "text|json", "Logfmt or JSON: ");
}

void DeclareAccess(const Flags& section, DaemonFlags& flags) {
  AddFileSetting(section, "--tokens", flags.tokens_path,
                 "Lines of 'read-only|read-write TOKEN [NAME]'");
  AddFileSetting(section, "--tls-cert", flags.tls_paths.certificate,
                 "The certificate and its chain, in PEM");
  AddFileSetting(section, "--tls-key", flags.tls_paths.key, "Its private key, in PEM");
  AddFileSetting(section, "--tls-client-ca", flags.tls_paths.client_ca,
                 "Require certificates from these CAs");
  AddParsedSetting(section,
                   {"--allow-unauthenticated", "", "", "Let anyone call, even beyond loopback"},
                   flags.allow_unauthenticated, &ParseSwitchFlag);
  const auto add_hosts = [&hosts = flags.http.allowed_hosts](const std::string& list) {
    for (const absl::string_view name : absl::StrSplit(list, ',')) {
      WHENABOUTS_ASSIGN(hosts.emplace_back(), ParseHostFlag(std::string(name)));
    }
    return absl::OkStatus();
  };
  section.AddSetting(
      {"--allowed-host", "NAME", "", "The server's name in browsers; repeatable", /*repeats=*/true},
      add_hosts);
}

void DeclareLimits(const Flags& section, DaemonFlags& flags) {
  ServiceOptions& service = flags.service;
  AddTimeSetting(section, "--max-time", service.max_time, "For one analysis or call");
  AddMemorySetting(section, "--max-memory", service.max_memory,
                   "In all; by default 3/4 of what is available");
  AddMemorySetting(section, "--max-job-memory", service.max_job_memory,
                   "For one analysis; by default 1/2 of all");
  AddMemorySetting(section, "--model-cache-size", service.model_cache_bytes,
                   "By default 1/4 of all");
  AddMemorySetting(section, "--matrix-cache-size", service.matrix_cache_bytes,
                   "By default 1/8 of all, up to 1GiB");
  AddCountSetting(section, "--max-analyses", service.max_analyses,
                  "Calls at a time that analyze or build");
  AddCountSetting(section, "--max-calls", service.max_calls,
                  "Other calls at a time that do not stream");
  AddCountSetting(section, "--max-watchers", service.max_watchers,
                  "Open watches, and calls that wait");
  AddCountSetting(section, "--max-jobs", service.max_unfinished_jobs,
                  "Unfinished jobs in the store");
  AddCountSetting(section, "--max-models", service.max_models, "In the store");
  AddCountSetting(section, "--max-monitors", service.max_monitors, "In the store");
  AddCountSetting(section, "--max-observations", service.max_observations,
                  "Of one analysis, job or monitor");
  AddCountSetting(section, "--max-states", service.model_limits.max_states, "Of one model");
  AddCountSetting(section, "--max-transitions", service.model_limits.max_transitions,
                  "Of one model");
  AddParsedSetting(section,
                   {"--max-request-size", "SIZE",
                    absl::StrCat(flags.gateway.max_request_bytes >> 20, "MiB"), "Of one request"},
                   flags.gateway.max_request_bytes,
                   [](const auto& text) { return ParseSizeFlag(text, 1 << 10, kMaxRequestBytes); });
  AddCountSetting(section, "--max-connections", flags.http.max_connections, "On the HTTP port");
  AddTimeSetting(
      section, "--client-timeout", flags.gateway.client_timeout,
      "For a request to arrive, and for a stuck HTTP reader; twice that for an idle one");
}

void DeclareActions(const Flags& program, DaemonFlags& flags) {
  const Flags health =
      program.AddCommand("health", "Exit with 0 if the server with these flags is ready",
                         [&flags] { flags.action = DaemonFlags::Action::kHealth; });
  health.AcceptOuterFlags();
  const Flags copy =
      program.AddCommand("copy-store", "Copy a SQLite store into PostgreSQL",
                         [&flags] { flags.action = DaemonFlags::Action::kCopyStore; });
  copy.AddBytes({"FROM", "TEXT", "A SQLite file that no server has open", /*required=*/true},
                [&flags](const std::string& text) { flags.copy_source = text; });
  copy.AddBytes({"TO", "TEXT", "The postgresql:// URI of an empty store", /*required=*/true},
                [&flags](const std::string& text) { flags.copy_target = text; });
}

absl::Status CheckTogether(const DaemonFlags& flags) {
  const TlsFiles& tls = flags.tls_paths;
  if (tls.certificate.empty() != tls.key.empty()) {
    return absl::InvalidArgumentError("--tls-cert and --tls-key need each other");
  }
  if (!tls.client_ca.empty() && tls.key.empty()) {
    return absl::InvalidArgumentError("--tls-client-ca needs --tls-cert and --tls-key");
  }
  if (flags.action != DaemonFlags::Action::kServe || flags.allow_unauthenticated ||
      !flags.tokens_path.empty() || !tls.client_ca.empty()) {
    return absl::OkStatus();
  }
  const auto exposed = [](const char* flag, const ListenAddress& address) {
    return absl::InvalidArgumentError(
        absl::StrCat(flag, " ", address.Text(),
                     " would let other machines in without authentication; add --tokens or "
                     "--tls-client-ca, or else --allow-unauthenticated"));
  };
  if (!flags.listen.IsLoopback()) return exposed("--listen", flags.listen);
  if (flags.serve_http && !flags.http.address.IsLoopback()) {
    return exposed("--http", flags.http.address);
  }
  return absl::OkStatus();
}

std::string DescribeMistake(const std::string& mistake) {
  return "whenaboutsd: " + OneLine(mistake) + "\nRun with --help for the flags.\n";
}

}  // namespace

std::variant<DaemonFlags, int> ParseDaemonFlags(int argc, char** argv) {
  const auto describe = [](const std::string& mistake) {
    return DescribeMistake(WithoutPassword(mistake));
  };
  const Flags program = Flags::Program(
      "whenaboutsd", "Serves bounds on the risk of a CTMC, given imprecisely timed observations.",
      WHENABOUTS_VERSION,
      {.describe_mistake = describe, .help_column = 40, .needs_command = false});
  DaemonFlags flags;
  DeclareActions(program, flags);
  program.SetFooter(
      "Every flag is also an environment variable: --tls-cert is WHENABOUTSD_TLS_CERT.\n"
      "A TIME is 30 (seconds), 500ms, 5s, 24h or 7d. A SIZE is 65536, 512MiB or 4GiB.");
  DeclareServing(program.Section("Serving"), flags);
  DeclareAccess(program.Section("Access"), flags);
  DeclareLimits(program.Section("Limits"), flags);
  if (const auto status = program.Parse(argc, argv, std::cout, std::cerr)) return *status;
  if (flags.action == DaemonFlags::Action::kCopyStore) return flags;
  absl::Status status = program.ReadSettings();
  if (status.ok()) status = CheckTogether(flags);
  if (status.ok()) return flags;
  std::cerr << DescribeMistake(std::string(status.message()));
  return Flags::kUsageError;
}

}  // namespace whenabouts
