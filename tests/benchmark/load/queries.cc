#include <algorithm>
#include <future>
#include <stdexcept>
#include <thread>

#include "absl/strings/str_format.h"
#include "tests/benchmark/load/load.h"

namespace whenabouts::load {
namespace {

constexpr int kLongJobsPerWorker = 4;
constexpr int kMemorySamples = 10;
constexpr int kQueryClients = 4;

// No two have the same windows, so the cache is of no help.
v1::AnalyzeRequest SmallQuery(int observations, std::mt19937& chance) {
  v1::AnalyzeRequest request;
  request.set_model("models/pump");
  *request.mutable_question() = PumpQuestion(1e-6);
  for (v1::Observation& each : PumpHistory(observations, chance))
    *request.mutable_evidence()->add_observations() = std::move(each);
  return request;
}

// Half are the published method on a small model, and half the default one on a large model.
v1::SubmitJobRequest LongJob(int number) {
  const bool large = number % 2 == 1;
  v1::SubmitJobRequest request;
  *request.mutable_definition()->mutable_source()->add_files() =
      FileAt(large ? "tests/benchmark/cases/polling12.prism" : "examples/philosophers.prism");
  *request.mutable_evidence()->mutable_log() =
      FileAt(large ? "tests/benchmark/cases/polling-1.csv" : "examples/philosophers.csv");
  v1::Question& question = *request.mutable_question();
  question.set_property(large ? "P=? [F<=10 idle]" : "P=? [F<=1 stuck]");
  question.set_method(large ? v1::METHOD_ENVELOPE : v1::METHOD_IMDP);
  question.set_tolerance(1e-12);
  question.set_time_limit_seconds(600);
  return request;
}

std::string TimeSmallQueries(Client& client, int count, std::mt19937 chance) {
  std::vector<Clock::duration> times;
  for (int query = 0; query < count; ++query) {
    const v1::AnalyzeRequest request = SmallQuery(24, chance);
    const Clock::time_point start = Clock::now();
    Converge(client, request);
    times.push_back(Clock::now() - start);
    // Otherwise it would find the core that it has just left.
    std::this_thread::sleep_for(std::chrono::microseconds(chance() % 20'000));
  }
  return Percentiles(times);
}

}  // namespace

void MeasureFairness(const Sizes& sizes) {
  const Server server(sizes);
  const auto client = server.Connect();
  absl::PrintF("%d small queries alone: %s\n", sizes.small_queries,
               TimeSmallQueries(*client, sizes.small_queries, std::mt19937(1)));
  const int jobs =
      kLongJobsPerWorker * static_cast<int>(client->GetServerStatus({}).value().workers());
  for (int job = 0; job < jobs; ++job) client->SubmitJob(LongJob(job)).value();
  const auto all_running = [&] {
    return std::cmp_equal(client->GetServerStatus({}).value().running_jobs(), jobs);
  };
  for (int wait = 0; wait < 600 && !all_running(); ++wait)
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  const std::string times = TimeSmallQueries(*client, sizes.small_queries, std::mt19937(2));
  if (!all_running()) throw std::runtime_error("the long jobs did not last");
  absl::PrintF("%d small queries beside %d long jobs: %s\n", sizes.small_queries, jobs, times);
}

void MeasureMemory(const Sizes& sizes) {
  // Small, so that it is full before the first sample and a leak cannot hide in its growth.
  const Server server(sizes, {"--matrix-cache-size", "32MiB"});
  const int each = std::max(1, sizes.queries / kMemorySamples / kQueryClients);
  absl::PrintF("MiB resident (and allocated) after every %d queries:", each * kQueryClients);
  const Clock::time_point start = Clock::now();
  for (int sample = 0, seed = 0; sample < kMemorySamples; ++sample) {
    std::vector<std::future<void>> clients(kQueryClients);
    for (auto& client : clients) {
      client =
          std::async(std::launch::async, [&server, each, chance = std::mt19937(++seed)]() mutable {
            const auto connection = server.Connect();
            for (int query = 0; query < each; ++query) Converge(*connection, SmallQuery(3, chance));
          });
    }
    for (auto& client : clients) client.get();
    const auto allocated =
        static_cast<double>(server.Connect()->GetServerStatus({}).value().memory_bytes());
    absl::PrintF(" %.1f (%.1f)", server.ResidentMebibytes(), allocated / (1 << 20));
  }
  absl::PrintF("\n  %.0f queries a second\n",
               each * kQueryClients * kMemorySamples / SecondsOf(Clock::now() - start));
}

}  // namespace whenabouts::load
