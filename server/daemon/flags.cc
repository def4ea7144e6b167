#include "server/daemon/flags.h"

#include <CLI/CLI.hpp>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status_macros.h"
#include "server/api/wire_text.h"
#include "server/daemon/flag_table.h"
#include "server/daemon/flag_values.h"

namespace whenabouts {
namespace {

constexpr int kUsageError = 2;
constexpr std::size_t kMaxWorkers = 1024;
// Protobuf reads less than 2 GiB.
constexpr std::size_t kMaxRequestBytes = 1 << 30;

void DeclareServing(FlagTable& table, DaemonFlags& flags) {
  table.Group("Serving");
  table.Parsed("--listen", "HOST:PORT", "127.0.0.1:7410", "For gRPC; port 0 picks a free one",
               flags.listen, &ListenAddress::Parse);
  table.Add("--http", "HOST:PORT", "127.0.0.1:7411",
            "For the dashboard, JSON, probes and metrics; or 'off'",
            [&flags](const std::string& text) {
              flags.serve_http = text != "off";
              if (!flags.serve_http) return absl::OkStatus();
              WHENABOUTS_ASSIGN(flags.http.address, ListenAddress::Parse(text));
              return absl::OkStatus();
            });
  table.Parsed("--store", "STORE", "whenabouts.db",
               "A SQLite file, a postgresql:// URI, or :memory:", flags.store, &ParseStoreFlag);
  table.Count("--workers", flags.service.workers, "Cores to compute on; 0 is all", 0, kMaxWorkers);
  table.Time("--drain-time", flags.drain_time, "For running work to end after SIGTERM",
             absl::ZeroDuration());
  table.Time("--lease-time", flags.service.lease_term, "Until a dead server's work is taken over",
             absl::Milliseconds(100));
  table.Time("--job-retention", flags.service.job_retention, "How long an ended job is kept");
  table.Count("--clock-history", flags.service.clock_history,
              "How many revisions back those made by the clock are kept");
  table.Choice("--log-level", flags.log_level, "debug|info|warning|error", "The least to log: ");
  table.Choice("--log-format", flags.log_format, "text|json", "Logfmt or JSON: ");
}

void DeclareAccess(FlagTable& table, DaemonFlags& flags) {
  table.Group("Access");
  table.File("--tokens", flags.tokens_path, "Lines of 'read-only|read-write TOKEN [NAME]'");
  table.File("--tls-cert", flags.tls_paths.certificate, "The certificate and its chain, in PEM");
  table.File("--tls-key", flags.tls_paths.key, "Its private key, in PEM");
  table.File("--tls-client-ca", flags.tls_paths.client_ca, "Require certificates from these CAs");
  table.Parsed("--allow-unauthenticated", "", "", "Let anyone call, even beyond loopback",
               flags.allow_unauthenticated, &ParseSwitchFlag);
  const auto add_hosts = [&hosts = flags.http.allowed_hosts](const std::string& list) {
    for (const absl::string_view name : absl::StrSplit(list, ',')) {
      WHENABOUTS_ASSIGN(hosts.emplace_back(), ParseHostFlag(std::string(name)));
    }
    return absl::OkStatus();
  };
  table.Add("--allowed-host", "NAME", "", "The server's name in browsers; repeatable", add_hosts)
      .repeats = true;
}

void DeclareLimits(FlagTable& table, DaemonFlags& flags) {
  ServiceOptions& service = flags.service;
  table.Group("Limits");
  table.Time("--max-time", service.max_time, "For one analysis or call");
  table.Memory("--max-memory", service.max_memory, "In all; by default 3/4 of what is available");
  table.Memory("--max-job-memory", service.max_job_memory,
               "For one analysis; by default 1/2 of all");
  table.Memory("--model-cache-size", service.model_cache_bytes, "By default 1/4 of all");
  table.Memory("--matrix-cache-size", service.matrix_cache_bytes,
               "By default 1/8 of all, up to 1GiB");
  table.Count("--max-analyses", service.max_analyses, "Calls at a time that analyze or build");
  table.Count("--max-calls", service.max_calls, "Other calls at a time that do not stream");
  table.Count("--max-watchers", service.max_watchers, "Open watches, and calls that wait");
  table.Count("--max-jobs", service.max_unfinished_jobs, "Unfinished jobs in the store");
  table.Count("--max-models", service.max_models, "In the store");
  table.Count("--max-monitors", service.max_monitors, "In the store");
  table.Count("--max-observations", service.max_observations, "Of one analysis, job or monitor");
  table.Count("--max-states", service.model_limits.max_states, "Of one model");
  table.Count("--max-transitions", service.model_limits.max_transitions, "Of one model");
  table.Parsed("--max-request-size", "SIZE",
               absl::StrCat(flags.gateway.max_request_bytes >> 20, "MiB"), "Of one request",
               flags.gateway.max_request_bytes,
               [](const auto& text) { return ParseSizeFlag(text, 1 << 10, kMaxRequestBytes); });
  table.Count("--max-connections", flags.http.max_connections, "On the HTTP port");
  table.Time("--client-timeout", flags.gateway.client_timeout,
             "For a request to arrive, and for a stuck HTTP reader; twice that for an idle one");
}

// CLI11 only collects the texts.
void DeclareOptions(CLI::App& app, FlagTable& table) {
  for (const FlagTable::Flag& flag : table.flags()) {
    CLI::Option* const option =
        flag.type.empty() ? app.add_flag(flag.name) : app.add_option(flag.name);
    option->description(flag.help)->group(flag.group)->take_all();
    if (!flag.type.empty()) option->type_name(flag.type)->default_str(flag.fallback);
  }
}

void DeclareActions(CLI::App& app, DaemonFlags& flags) {
  app.require_subcommand(0, 1);
  app.add_subcommand("health", "Exit with 0 if the server with these flags is ready")
      ->fallthrough()
      ->callback([&flags] { flags.action = DaemonFlags::Action::kHealth; });
  CLI::App* const copy = app.add_subcommand("copy-store", "Copy a SQLite store into PostgreSQL");
  copy->add_option("FROM", flags.copy_source, "A SQLite file that no server has open")->required();
  copy->add_option("TO", flags.copy_target, "The postgresql:// URI of an empty store")->required();
  copy->callback([&flags] { flags.action = DaemonFlags::Action::kCopyStore; });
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

int ReportMistake(const std::string& message) {
  std::cerr << "whenaboutsd: " << OneLine(message) << "\nRun with --help for the flags.\n";
  return kUsageError;
}

}  // namespace

std::variant<DaemonFlags, int> ParseDaemonFlags(int argc, char** argv) {
  CLI::App app("Serves bounds on the risk of a CTMC, given imprecisely timed observations.",
               "whenaboutsd");
  app.set_version_flag("--version", WHENABOUTS_VERSION);
  app.get_formatter()->column_width(40);
  DaemonFlags flags;
  DeclareActions(app, flags);
  app.footer(
      "Every flag is also an environment variable: --tls-cert is WHENABOUTSD_TLS_CERT.\n"
      "A TIME is 30 (seconds), 500ms, 5s, 24h or 7d. A SIZE is 65536, 512MiB or 4GiB.");
  FlagTable table;
  DeclareServing(table, flags);
  DeclareAccess(table, flags);
  DeclareLimits(table, flags);
  DeclareOptions(app, table);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return ReportMistake(WithoutPassword(error.what()));
  }
  if (flags.action == DaemonFlags::Action::kCopyStore) return flags;
  for (FlagTable::Flag& flag : table.flags()) flag.given = app.get_option(flag.name)->results();
  absl::Status status = table.ReadAll();
  if (status.ok()) status = CheckTogether(flags);
  if (!status.ok()) return ReportMistake(std::string(status.message()));
  return flags;
}

}  // namespace whenabouts
