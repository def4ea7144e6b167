#include "server/daemon/flags.h"

#include <CLI/CLI.hpp>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <limits>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"
#include "server/api/wire_text.h"
#include "server/daemon/flag_values.h"

namespace whenabouts {
namespace {

constexpr int kUsageError = 2;
constexpr std::size_t kMaxWorkers = 1024;
// The API counts states and transitions in 32 bits.
constexpr std::size_t kMaxCount = std::numeric_limits<std::uint32_t>::max();
constexpr std::size_t kMaxMemory = std::size_t{1} << 50;
// Protobuf reads less than 2 GiB.
constexpr std::size_t kMaxRequestBytes = 1 << 30;

// CLI11 collects each flag's text. The values are read here, so that one from the environment gets
// the same rules, and an error names where it came from.
class FlagTable {
 public:
  using Reader = std::function<absl::Status(const std::string&)>;

  explicit FlagTable(CLI::App& app) : app_(app) {}

  void Group(const std::string& name) { app_.option_defaults()->group(name); }

  // `fallback` is read if the flag is not given, unless it is empty. Without `type` it is a switch.
  void Add(const std::string& name, const std::string& type, const std::string& fallback,
           const std::string& help, Reader read, bool repeats = false) {
    CLI::Option* const option = type.empty() ? app_.add_flag(name) : app_.add_option(name);
    option->description(help)->take_all();
    if (!type.empty()) option->type_name(type)->default_str(fallback);
    entries_.push_back({name, option, fallback, std::move(read), repeats});
  }

  template <typename Value, typename Parse>
  void Parsed(const std::string& name, const std::string& type, const std::string& fallback,
              const std::string& help, Value& value, Parse parse) {
    Add(name, type, fallback, help, [&value, parse](const std::string& text) {
      WHENABOUTS_ASSIGN(value, parse(text));
      return absl::OkStatus();
    });
  }

  void File(const std::string& name, std::string& path, const std::string& help) {
    Parsed(name, "FILE", "", help, path, [](const auto& text) -> absl::StatusOr<std::string> {
      // Mostly a shell variable that was not set, which must not switch a protection off.
      if (text.empty()) return absl::InvalidArgumentError("the path is empty");
      return text;
    });
  }

  void Count(const std::string& name, std::size_t& count, const std::string& help,
             std::size_t least = 1, std::size_t most = kMaxCount) {
    Parsed(name, "N", absl::StrCat(count), help, count,
           [=](const auto& text) { return ParseCountFlag(text, least, most); });
  }

  void Memory(const std::string& name, std::size_t& bytes, const std::string& help) {
    Parsed(name, "SIZE", "", help, bytes,
           [](const auto& text) { return ParseSizeFlag(text, 1 << 10, kMaxMemory); });
  }

  void Time(const std::string& name, absl::Duration& time, const std::string& help,
            absl::Duration least = absl::Milliseconds(1)) {
    Parsed(name, "TIME", absl::FormatDuration(time), help, time,
           [=](const auto& text) { return ParseDurationFlag(text, least); });
  }

  // `choices` are in the order of the enumeration.
  template <typename Enum>
  void Choice(const std::string& name, Enum& value, const std::string& choices,
              const std::string& help) {
    const std::vector<std::string> names = absl::StrSplit(choices, '|');
    Parsed(name, choices, names[static_cast<int>(value)], help, value,
           [=](const std::string& text) -> absl::StatusOr<Enum> {
             const auto found = std::ranges::find(names, absl::AsciiStrToLower(text));
             if (found != names.end()) return static_cast<Enum>(found - names.begin());
             return absl::InvalidArgumentError(Quoted(text) + " must be one of " + choices);
           });
  }

  absl::Status ReadAll() const {
    for (const Entry& entry : entries_) {
      const auto [source, texts] = TextsOf(entry);
      for (const std::string& text : texts) {
        if (const absl::Status status = entry.read(text); !status.ok()) {
          return absl::InvalidArgumentError(absl::StrCat(source, ": ", status.message()));
        }
      }
    }
    return absl::OkStatus();
  }

 private:
  struct Entry {
    std::string name;
    const CLI::Option* option;
    std::string fallback;
    Reader read;
    bool repeats;
  };

  static std::pair<std::string, std::vector<std::string>> TextsOf(const Entry& entry) {
    const std::vector<std::string>& given = entry.option->results();
    if (!given.empty()) return {entry.name, entry.repeats ? given : std::vector{given.back()}};
    const std::string variable = "WHENABOUTSD_" + absl::AsciiStrToUpper(absl::StrReplaceAll(
                                                      entry.name.substr(2), {{"-", "_"}}));
    // NOLINTNEXTLINE(concurrency-mt-unsafe): there is no other thread yet.
    const char* const value = std::getenv(variable.c_str());
    // A secret that was saved by an editor ends with a line break.
    const std::string text(absl::StripAsciiWhitespace(value == nullptr ? "" : value));
    if (!text.empty()) return {variable, {text}};
    if (entry.fallback.empty()) return {};
    return {entry.name, {entry.fallback}};
  }

  CLI::App& app_;
  std::vector<Entry> entries_;
};

void DeclareServing(FlagTable& table, DaemonFlags& flags) {
  table.Group("Serving");
  table.Parsed("--listen", "HOST:PORT", "127.0.0.1:7410", "For gRPC; port 0 picks a free one",
               flags.listen, ListenAddress::Parse);
  table.Add("--http", "HOST:PORT", "127.0.0.1:7411",
            "For the dashboard, JSON, probes and metrics; or 'off'",
            [&flags](const std::string& text) {
              flags.serve_http = text != "off";
              if (!flags.serve_http) return absl::OkStatus();
              WHENABOUTS_ASSIGN(flags.http.address, ListenAddress::Parse(text));
              return absl::OkStatus();
            });
  table.Parsed("--store", "STORE", "whenabouts.db",
               "A SQLite file, a postgresql:// URI, or :memory:", flags.store, ParseStoreFlag);
  table.Count("--workers", flags.service.workers, "Cores to compute on; 0 is all", 0, kMaxWorkers);
  table.Time("--drain-time", flags.drain_time, "For running work to end after SIGTERM",
             absl::ZeroDuration());
  table.Time("--lease-time", flags.service.lease_term, "Until a dead server's work is taken over",
             absl::Milliseconds(100));
  table.Time("--job-retention", flags.service.job_retention, "How long an ended job is kept");
  table.Count("--clock-history", flags.service.clock_history,
              "How many revisions back those made by the clock are kept");
  table.Choice("--log-level", flags.log_level, "debug|info|warning|error", "The least to log");
  table.Choice("--log-format", flags.log_format, "text|json", "Text is logfmt");
}

void DeclareAccess(FlagTable& table, DaemonFlags& flags) {
  table.Group("Access");
  table.File("--tokens", flags.tokens_path, "Lines of 'read-only|read-write TOKEN [NAME]'");
  table.File("--tls-cert", flags.tls_paths.certificate, "The certificate and its chain, in PEM");
  table.File("--tls-key", flags.tls_paths.key, "Its private key, in PEM");
  table.File("--tls-client-ca", flags.tls_paths.client_ca, "Require certificates from these CAs");
  table.Parsed("--allow-unauthenticated", "", "", "Let anyone call, even beyond loopback",
               flags.allow_unauthenticated, ParseSwitchFlag);
  table.Add(
      "--allowed-host", "NAME", "", "A name under which browsers reach the server; repeatable",
      [&hosts = flags.http.allowed_hosts](const std::string& list) {
        for (const absl::string_view name : absl::StrSplit(list, ',')) {
          WHENABOUTS_ASSIGN(hosts.emplace_back(), ParseHostFlag(std::string(name)));
        }
        return absl::OkStatus();
      },
      /*repeats=*/true);
}

void DeclareLimits(FlagTable& table, DaemonFlags& flags) {
  ServiceOptions& service = flags.service;
  table.Group("Limits");
  table.Time("--max-time", service.max_time, "For one analysis or call");
  table.Memory("--max-memory", service.max_memory, "In all; by default 3/4 of what is available");
  table.Memory("--max-job-memory", service.max_job_memory,
               "For one analysis; by default 1/2 of all");
  table.Memory("--model-cache-size", service.model_cache_bytes, "By default 1/4 of all");
  table.Memory("--matrix-cache-size", service.matrix_cache_bytes, "By default 1/8 of all");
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
             "For a request to arrive, and for a stuck HTTP reader");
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
  FlagTable table(app);
  DeclareServing(table, flags);
  DeclareAccess(table, flags);
  DeclareLimits(table, flags);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return ReportMistake(WithoutPassword(error.what()));
  }
  if (flags.action == DaemonFlags::Action::kCopyStore) return flags;
  absl::Status status = table.ReadAll();
  if (status.ok()) status = CheckTogether(flags);
  if (!status.ok()) return ReportMistake(std::string(status.message()));
  return flags;
}

}  // namespace whenabouts
