#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "client/client.h"
#include "tests/e2e/process.h"

// The load benchmark. Each part starts a server on loopback, prints its figures, and throws if the
// server gives a wrong answer or none.
namespace whenabouts::load {

using Clock = std::chrono::steady_clock;

struct Sizes {
  int monitors = 0;
  int watchers = 0;
  double appends_per_second = 0;
  double seconds = 0;
  int small_queries = 0;
  int queries = 0;
  std::string store;  // Empty for a new SQLite file.
};

void MeasureFleet(const Sizes& sizes);
void MeasureFairness(const Sizes& sizes);
void MeasureMemory(const Sizes& sizes);

// A whenaboutsd that has examples/pump.prism as "models/pump". Const methods are thread-safe.
class Server {
 public:
  explicit Server(const Sizes& sizes, std::vector<std::string> flags = {});
  ~Server();

  const std::string& address() const { return address_; }
  // With a connection of its own.
  std::unique_ptr<Client> Connect() const;
  double ResidentMebibytes() const;
  double CpuSeconds() const;

 private:
  std::filesystem::path folder_;
  std::unique_ptr<e2e::Process> process_;
  std::string address_;
};

// Monthly inspections of a simulated pump that has not failed yet. Each gives its condition and a
// vibration reading, and its time is known to within a week.
std::vector<v1::Observation> PumpHistory(int months, std::mt19937& chance);
v1::Question PumpQuestion(double tolerance);
// `path` is relative to the repository.
v1::File FileAt(const std::string& path);

// Runs it to its end, and throws unless it converges.
void Converge(Client& client, const v1::AnalyzeRequest& request);
// The median, the 99th percentile and the maximum, in milliseconds.
std::string Percentiles(std::vector<Clock::duration> times);
double SecondsOf(Clock::duration time);

}  // namespace whenabouts::load
