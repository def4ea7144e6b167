#include "tests/benchmark/load/load.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace whenabouts::load {
namespace {

// As in examples/pump.prism.
constexpr int kBroken = 8;
constexpr int kWorn = 3;
constexpr double kAgeRate = 0.25;
constexpr double kGreaseRate = 0.05;

// Field `index`, from 0, of a file in the process's folder of /proc.
double ProcField(pid_t process, const char* file, int index) {
  std::ifstream in(absl::StrCat("/proc/", process, "/", file));
  std::string field;
  while (index-- >= 0) in >> field;
  return std::stod(field);
}

int WearAfter(int wear, double time, std::mt19937& chance) {
  while (wear < kBroken) {
    const double rate = kAgeRate + (wear > 0 ? kGreaseRate : 0);
    time -= std::exponential_distribution(rate)(chance);
    if (time < 0) break;
    wear += std::bernoulli_distribution(kAgeRate / rate)(chance) ? 1 : -1;
  }
  return wear;
}

}  // namespace

Server::Server(const Sizes& sizes, std::vector<std::string> flags)
    : folder_(std::filesystem::temp_directory_path() / absl::StrCat("whenabouts-load-", getpid())) {
  std::filesystem::create_directory(folder_);
  flags.insert(flags.begin(),
               {WHENABOUTS_DAEMON, "--listen", "127.0.0.1:0", "--http", "off", "--store",
                sizes.store.empty() ? (folder_ / "store.db").string() : sizes.store});
  process_ = std::make_unique<e2e::Process>(std::move(flags));
  const std::string line = process_->ReadLine();
  address_ = line.substr(line.rfind(' ') + 1);
  v1::CreateModelRequest request;
  request.set_model_id("pump");
  request.set_request_id("load");
  *request.mutable_definition()->mutable_source()->add_files() = FileAt("examples/pump.prism");
  Connect()->CreateModel(request).value();
}

Server::~Server() {
  process_ = nullptr;
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::unique_ptr<Client> Server::Connect() const { return Client::Connect(address_); }

double Server::ResidentMebibytes() const {
  return ProcField(process_->id(), "statm", 1) * static_cast<double>(sysconf(_SC_PAGESIZE)) /
         (1 << 20);
}

double Server::CpuSeconds() const {
  return (ProcField(process_->id(), "stat", 13) + ProcField(process_->id(), "stat", 14)) /
         static_cast<double>(sysconf(_SC_CLK_TCK));
}

std::vector<v1::Observation> PumpHistory(int months, std::mt19937& chance) {
  std::uniform_real_distribution<double> share;
  std::vector<v1::Observation> history;
  double time = 0;
  for (int wear = 0; std::ssize(history) < months;) {
    const double earliest = static_cast<double>(history.size()) + 1 + share(chance) / 2;
    const double before = std::exchange(time, earliest + share(chance) / 4);
    wear = WearAfter(wear, time - before, chance);
    if (wear == kBroken) {
      history.clear();
      time = wear = 0;
      continue;
    }
    v1::Observation& observation = history.emplace_back();
    observation.add_window()->set_earliest(earliest);
    observation.mutable_window(0)->set_latest(earliest + 0.25);
    observation.set_observed(absl::StrCat(wear < kWorn ? "ok" : "worn", " ? ",
                                          share(chance) < 0.1 + 0.1 * wear ? "rough" : "smooth",
                                          " : 0"));
  }
  return history;
}

v1::Question PumpQuestion(double tolerance) {
  v1::Question question;
  question.set_property(R"(P=? [F<=6 "failed"])");
  question.set_tolerance(tolerance);
  return question;
}

v1::File FileAt(const std::string& path) {
  std::ostringstream contents;
  contents << std::ifstream(WHENABOUTS_SOURCE_DIR "/" + path).rdbuf();
  v1::File file;
  file.set_name(path);
  file.set_contents(contents.str());
  return file;
}

void Converge(Client& client, const v1::AnalyzeRequest& request) {
  v1::StopReason reason = v1::STOP_REASON_UNSPECIFIED;
  const absl::Status status = client.Analyze(
      request, {}, [&](const auto& response) { reason = response.update().stop_reason(); });
  if (status.ok() && reason == v1::STOP_REASON_CONVERGED) return;
  throw std::runtime_error(
      absl::StrCat("a query ended with ", v1::StopReason_Name(reason), ": ", status.ToString()));
}

std::string Percentiles(std::vector<Clock::duration> times) {
  std::ranges::sort(times);
  const auto at = [&](double share) {
    return 1000 *
           SecondsOf(times.at(
               static_cast<std::size_t>(std::ceil(share * static_cast<double>(times.size()))) - 1));
  };
  return absl::StrFormat("median %.1f ms, p99 %.1f ms, max %.1f ms", at(0.5), at(0.99), at(1));
}

double SecondsOf(Clock::duration time) { return std::chrono::duration<double>(time).count(); }

}  // namespace whenabouts::load
