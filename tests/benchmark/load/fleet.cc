#include <grpcpp/create_channel.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>

#include "absl/strings/str_format.h"
#include "proto/support/names.h"
#include "proto/support/updates.h"
#include "tests/benchmark/load/load.h"
#include "whenabouts/v1/service.grpc.pb.h"

namespace whenabouts::load {
namespace {

constexpr int kObservations = 24;
constexpr int kAppendsPerMonitor = 12;  // At most, over both runs.
constexpr double kGap = 1e-4;
constexpr int kClients = 16;
constexpr std::chrono::seconds kPatience{120};

bool MeetsGap(const v1::Update& update) {
  return update.stop_reason() == v1::STOP_REASON_CONVERGED &&
         update.max().upper() - update.max().lower() <= kGap &&
         update.min().upper() - update.min().lower() <= kGap;
}

// Watches the whole fleet over a connection of its own. It uses the bare stub, since the client
// library's bookkeeping for 200 of these would take one of the machine's cores from the server.
class Watcher {
 public:
  Watcher(const Server& server, int monitors) : answered_(monitors) {
    thread_ = std::jthread([this, address = server.address()](const std::stop_token& stop) {
      grpc::ChannelArguments arguments;
      arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
      arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
      v1::WhenaboutsService::Stub stub(
          grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
      grpc::ClientContext context;
      const std::stop_callback cancel(stop, [&context] { context.TryCancel(); });
      const auto reader = stub.WatchMonitors(&context, {});
      for (v1::WatchMonitorsResponse response; reader->Read(&response);) Note(response);
    });
  }

  // When it first had a converged answer to this revision or a later one.
  Clock::time_point AwaitAnswer(int monitor, std::uint32_t revision) {
    for (const auto end = Clock::now() + kPatience; Clock::now() < end;) {
      std::unique_lock lock(mutex_);
      const auto found = answered_[monitor].lower_bound(revision);
      if (found != answered_[monitor].end()) return found->second;
      lock.unlock();
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    throw std::runtime_error("a watcher did not get an answer");
  }

 private:
  void Note(const v1::WatchMonitorsResponse& response) {
    const Clock::time_point now = Clock::now();
    const std::lock_guard lock(mutex_);
    for (const v1::Monitor& monitor : response.monitors()) {
      if (!MeetsGap(monitor.update())) continue;
      answered_.at(std::stoi(IdOf(monitor.name()))).try_emplace(monitor.update_revision(), now);
    }
  }

  std::mutex mutex_;
  std::vector<std::map<std::uint32_t, Clock::time_point>> answered_;
  std::jthread thread_;
};

struct Append {
  int monitor = 0;
  std::uint32_t revision = 0;
  Clock::time_point due;  // Times count from here, so that a client's delay hides nothing.
  Clock::time_point acknowledged;
};

class Fleet {
 public:
  explicit Fleet(const Sizes& sizes) : sizes_(sizes), server_(sizes) {
    std::mt19937 chance(1);
    const auto client = server_.Connect();
    const Clock::time_point start = Clock::now();
    for (int monitor = 0; monitor < sizes.monitors; ++monitor) {
      const auto& history =
          histories_.emplace_back(PumpHistory(kObservations + kAppendsPerMonitor, chance));
      v1::CreateMonitorRequest request;
      request.set_monitor_id(std::to_string(monitor));
      request.mutable_settings()->set_model("models/pump");
      *request.mutable_settings()->mutable_question() = PumpQuestion(kGap);
      request.mutable_evidence()->mutable_observations()->Add(history.begin(),
                                                              history.begin() + kObservations);
      client->CreateMonitor(request).value();
    }
    for (int monitor = 0; monitor < sizes.monitors; ++monitor) AwaitAnswer(*client, monitor);
    absl::PrintF("%d monitors of %d observations made and answered in %.1f s\n", sizes.monitors,
                 kObservations, SecondsOf(Clock::now() - start));
    for (int count = 0; count < sizes.watchers; ++count) {
      watchers_.push_back(std::make_unique<Watcher>(server_, sizes.monitors));
      watchers_.back()->AwaitAnswer(sizes.monitors - 1, 1);
    }
  }

  // At a rate of zero, each client makes its next append as soon as its last is answered.
  void Run(double rate) {
    const int first = next_;
    const int end = std::min(sizes_.monitors * kAppendsPerMonitor,
                             first + static_cast<int>(sizes_.seconds * sizes_.appends_per_second));
    std::vector<Append> appends(end - first);
    const double cpu = server_.CpuSeconds();
    const Clock::time_point start = Clock::now();
    const auto work = [&] {
      const auto client = server_.Connect();
      for (int index = next_++; index < end; index = next_++) {
        const Clock::time_point due =
            rate == 0 ? Clock::now()
                      : start + std::chrono::duration_cast<Clock::duration>(
                                    std::chrono::duration<double>((index - first) / rate));
        std::this_thread::sleep_until(due);
        appends[index - first] = AppendOne(*client, index, due);
        if (rate == 0) AwaitAnswer(*client, index % sizes_.monitors);
      }
    };
    std::vector<std::future<void>> clients(std::min(kClients, sizes_.monitors));
    for (auto& client : clients) client = std::async(std::launch::async, work);
    for (auto& client : clients) client.get();
    next_ = end;
    Print(rate, appends, start, cpu);
  }

 private:
  Append AppendOne(Client& client, int index, Clock::time_point due) const {
    const int monitor = index % sizes_.monitors;
    v1::AppendObservationsRequest request;
    request.set_name(MonitorName(std::to_string(monitor)));
    request.set_request_id(std::to_string(index));
    *request.add_observations() = histories_[monitor][kObservations + index / sizes_.monitors];
    const std::uint32_t revision = client.AppendObservations(request).value().revision();
    return {monitor, revision, due, Clock::now()};
  }

  static void AwaitAnswer(Client& client, int monitor) {
    v1::GetMonitorRequest request;
    request.set_name(MonitorName(std::to_string(monitor)));
    request.set_wait(true);
    if (!MeetsGap(client.GetMonitor(request).value().monitor().update())) {
      throw std::runtime_error(request.name() + " did not converge");
    }
  }

  void Print(double rate, const std::vector<Append>& appends, Clock::time_point start,
             double cpu_before) const {
    std::vector<Clock::duration> acknowledged;
    std::vector<Clock::duration> delivered;
    Clock::time_point end = start;
    for (const Append& append : appends) {
      Clock::time_point last = append.acknowledged;
      for (const auto& watcher : watchers_)
        last = std::max(last, watcher->AwaitAnswer(append.monitor, append.revision));
      acknowledged.push_back(append.acknowledged - append.due);
      delivered.push_back(last - append.due);
      end = std::max(end, last);
    }
    const auto count = static_cast<double>(appends.size());
    absl::PrintF(
        "%d appends, %s, %d watchers of all: %.1f a second, %.1f ms of the server's CPU each, %.0f "
        "MiB\n",
        appends.size(), rate == 0 ? "flat out" : absl::StrFormat("offered at %g a second", rate),
        watchers_.size(), count / SecondsOf(end - start),
        1000 * (server_.CpuSeconds() - cpu_before) / count, server_.ResidentMebibytes());
    absl::PrintF("  until acknowledged: %s\n  until every watcher has a gap of %g: %s\n",
                 Percentiles(acknowledged), kGap, Percentiles(delivered));
  }

  const Sizes& sizes_;
  Server server_;
  std::vector<std::vector<v1::Observation>> histories_;
  std::vector<std::unique_ptr<Watcher>> watchers_;
  std::atomic<int> next_ = 0;
};

}  // namespace

void MeasureFleet(const Sizes& sizes) {
  Fleet fleet(sizes);
  fleet.Run(sizes.appends_per_second);
  fleet.Run(0);
}

}  // namespace whenabouts::load
