#include <algorithm>
#include <numeric>
#include <random>
#include <stdexcept>

#include "absl/strings/str_format.h"
#include "core/transient/enclosure.h"
#include "proto/support/methods.h"
#include "server/service/common/await.h"
#include "server/service/service.h"
#include "server/store/open.h"
#include "tests/benchmark/cases.h"
#include "tests/benchmark/scale/scale.h"
#include "whenabouts/v1/service.pb.h"

namespace whenabouts::benchmark {
namespace {

constexpr int kOpenEnd = 16;

struct Subject {
  const char* name;
  const char* model_file;
  const char* property;
  std::vector<std::string> reports;  // What an inspection can say.
  double period;                     // Between inspections.
};

// A pump lasts about three years, so ten thousand readings have to be hours apart.
std::vector<Subject> Subjects() {
  return {
      {"inventory", "examples/inventory.prism", R"(P=? [F<=0.1 "empty"])", {"empty", "!empty"}, 1},
      {"pump", "examples/pump.prism", R"(P=? [F<=6 "failed"])", {"smooth", "rough"}, 1.0 / 512}};
}

// Each report is drawn with the chance that the model gives it after those before. The windows are
// a fifth of the period wide, and no two are alike.
std::vector<v1::Observation> LikelyEvidence(const Subject& subject, int length, int to_append = 0) {
  const auto model = BuildModel({.model_file = subject.model_file}).value();
  const JumpChain chain = JumpChain::Create(model->chain().rates, {}, {}).value();
  std::vector<Vector> chances(subject.reports.size());
  std::ranges::transform(subject.reports, chances.begin(), [&](const std::string& report) {
    return model->Evaluate(report, {}).value().values;
  });
  Block belief(chain.states(), 1);
  belief[0][model->chain().initial_state] = 1;
  std::mt19937 engine(1);
  std::vector<v1::Observation> evidence(length + to_append);
  double now = 0;
  for (int index = 0; v1::Observation & observation : evidence) {
    const double time =
        subject.period * (++index + std::uniform_real_distribution(-0.2, 0.2)(engine));
    Propagator(chain, nullptr, 1e-16)
        .Advance(Direction::kForward, time - std::exchange(now, time), Reuse::kOnce, belief, {})
        .value();
    Vector odds;
    for (const Vector& each : chances)
      odds.push_back(std::inner_product(each.begin(), each.end(), belief[0].begin(), 0.0));
    std::size_t report = std::discrete_distribution<std::size_t>(odds.begin(), odds.end())(engine);
    // An empty shelf at the end would leave nothing to find out.
    if (length - index < kOpenEnd && subject.reports[report] == "empty") report = 1;
    for (std::size_t state = 0; state < chain.states(); ++state)
      belief[0][state] *= chances[report][state] / odds[report];
    observation.set_observed(subject.reports[report]);
    observation.add_window()->set_earliest(time - subject.period / 10);
    observation.mutable_window(0)->set_latest(time + subject.period / 10);
  }
  return evidence;
}

// A service in this process, with the subject's model and an empty cache.
class Bench {
 public:
  explicit Bench(const Subject& subject) : service_({}, store::Open(":memory:").value()) {
    v1::CreateModelRequest request;
    request.set_model_id("m");
    request.mutable_definition()->mutable_source()->add_files()->set_contents(
        ReadProjectFile(subject.model_file).value());
    Call<v1::CreateModelResponse>(request);
    settings_.set_model("models/m");
    settings_.mutable_question()->set_property(subject.property);
  }

  void Analyze(std::span<const v1::Observation> evidence, const char* other_property = nullptr) {
    v1::AnalyzeRequest request;
    request.set_model(settings_.model());
    *request.mutable_question() = settings_.question();
    if (other_property != nullptr) request.mutable_question()->set_property(other_property);
    request.mutable_evidence()->mutable_observations()->Add(evidence.begin(), evidence.end());
    Require(Call<v1::AnalyzeResponse>(request).update());
  }

  void CreateMonitor(std::span<const v1::Observation> evidence) {
    v1::CreateMonitorRequest request;
    request.set_monitor_id("a");
    *request.mutable_settings() = settings_;
    request.mutable_evidence()->mutable_observations()->Add(evidence.begin(), evidence.end());
    Call<v1::CreateMonitorResponse>(request);
    AwaitAnswer();
  }

  void Append(const v1::Observation& observation) {
    v1::AppendObservationsRequest request;
    request.set_name("monitors/a");
    *request.add_observations() = observation;
    Call<v1::AppendObservationsResponse>(request);
    AwaitAnswer();
  }

  CacheStats cache() const { return service_.stats().matrix_cache; }

 private:
  // Returns the last response.
  template <typename Response, typename Request>
  Response Call(const Request& request) {
    const ResponseStream stream =
        service_.Call(MethodOf(*Request::descriptor()), std::make_shared<Request>(request), {});
    MessagePtr last;
    while (MessagePtr next = AwaitNext(stream).value()) last = std::move(next);
    return dynamic_cast<const Response&>(*last);
  }

  void AwaitAnswer() {
    v1::GetMonitorRequest request;
    request.set_name("monitors/a");
    request.set_wait(true);
    Require(Call<v1::GetMonitorResponse>(request).monitor().update());
  }

  static void Require(const v1::Update& update) {
    if (update.stop_reason() == v1::STOP_REASON_CONVERGED) return;
    throw std::runtime_error("a query ended with " + v1::StopReason_Name(update.stop_reason()));
  }

  Service service_;
  v1::MonitorSettings settings_;
};

double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return values.at(values.size() / 2);
}

// Times `work` on a new bench each time.
double ColdSeconds(const Subject& subject, int repeats, const std::function<void(Bench&)>& work) {
  std::vector<double> seconds;
  while (seconds.empty() || (seconds[0] < 1 && std::ssize(seconds) < repeats)) {
    Bench bench(subject);
    seconds.push_back(SecondsFor([&] { work(bench); }));
  }
  return Median(seconds);
}

}  // namespace

void MeasureLengths(const ScaleOptions& options) {
  absl::PrintF(
      "| Model | Observations | ms | Times the row above | Peak MiB |\n|---|--:|--:|--:|--:|\n");
  for (const Subject& subject : Subjects()) {
    double before = 0;
    for (const int length : options.lengths) {
      ResetPeakMemory();
      const auto evidence = LikelyEvidence(subject, length);
      const double seconds =
          ColdSeconds(subject, options.repeats, [&](Bench& bench) { bench.Analyze(evidence); });
      absl::PrintF("| %s | %d | %.1f | %s | %.0f |\n", subject.name, length, 1e3 * seconds,
                   before == 0 ? "" : absl::StrFormat("%.1f", seconds / before), PeakMebibytes());
      before = seconds;
    }
  }
}

void MeasureAppends(const ScaleOptions& options) {
  absl::PrintF(
      "| Model | Observations | From nothing ms | Append ms | Share | Peak MiB "
      "|\n|---|--:|--:|--:|--:|--:|\n");
  for (const Subject& subject : Subjects()) {
    for (const int length : options.lengths) {
      ResetPeakMemory();
      const auto evidence = LikelyEvidence(subject, length, options.repeats);
      const auto old = std::span(evidence).first(length);
      const double whole =
          ColdSeconds(subject, options.repeats, [&](Bench& bench) { bench.Analyze(old); });
      Bench bench(subject);
      bench.CreateMonitor(old);
      std::vector<double> seconds;
      for (const v1::Observation& each : std::span(evidence).subspan(length)) {
        seconds.push_back(SecondsFor([&] { bench.Append(each); }));
      }
      absl::PrintF("| %s | %d | %.1f | %.1f | %.2f | %.0f |\n", subject.name, length, 1e3 * whole,
                   1e3 * Median(seconds), Median(seconds) / whole, PeakMebibytes());
    }
  }
}

void MeasureRepeats(const ScaleOptions& options) {
  absl::PrintF("| Model | Query | ms | Cache hits | Misses |\n|---|---|--:|--:|--:|\n");
  for (const Subject& subject : Subjects()) {
    const auto evidence = LikelyEvidence(subject, options.lengths.at(options.lengths.size() / 2));
    const std::string other =
        "P=? [F<=1 " +
        std::string(subject.property).substr(std::string(subject.property).find('"'));
    Bench bench(subject);
    for (const auto& [name, property] : {std::pair{"first", subject.property},
                                         {"the same again", subject.property},
                                         {"another property", other.c_str()}}) {
      const CacheStats before = bench.cache();
      const double seconds = SecondsFor([&] { bench.Analyze(evidence, property); });
      absl::PrintF("| %s | %s | %.1f | %d | %d |\n", subject.name, name, 1e3 * seconds,
                   bench.cache().hits - before.hits, bench.cache().misses - before.misses);
    }
  }
}

}  // namespace whenabouts::benchmark
