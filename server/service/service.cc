#include "server/service/service.h"

#include <atomic>
#include <utility>

#include "absl/time/clock.h"
#include "core/base/memory.h"
#include "core/base/mutex.h"
#include "proto/support/errors.h"
#include "proto/support/methods.h"
#include "server/service/calls.h"
#include "server/service/catalog/catalog.h"
#include "server/service/messages/to_proto.h"
#include "server/service/monitors/monitor_import.h"
#include "server/service/monitors/monitors.h"
#include "server/service/queries/drafts.h"
#include "server/service/queries/fits.h"
#include "server/service/queries/fleets.h"
#include "server/service/queries/query_runner.h"
#include "server/service/watch/mirror.h"
#include "server/service/work/dispatcher.h"
#include "server/service/work/jobs.h"

namespace whenabouts {
namespace {

// A full server still takes requests up to this size, so that it can be looked at and relieved.
constexpr std::size_t kSmallRequestBytes = 1 << 20;

v1::GetServerStatusResponse StatusResponse(const ServiceStats& stats) {
  v1::GetServerStatusResponse response;
  response.set_version(WHENABOUTS_VERSION);
  response.set_workers(stats.workers);
  response.set_running_analyses(stats.running_analyses);
  response.set_running_jobs(stats.running_jobs);
  response.set_running_monitors(stats.running_monitors);
  response.set_watchers(stats.watchers);
  response.set_memory_bytes(static_cast<std::int64_t>(stats.memory_bytes));
  response.set_memory_limit_bytes(static_cast<std::int64_t>(stats.memory_limit_bytes));
  *response.mutable_cache() = ToProto(stats.matrix_cache);
  response.set_store_available(stats.store_available);
  return response;
}

}  // namespace

struct Service::Parts {
  Parts(ServiceOptions given, std::unique_ptr<store::Database> opened)
      : options(WithDefaults(std::move(given))), database(std::move(opened)) {
    AddModelMethods();
    AddLearningMethods();
    AddJobMethods();
    AddMonitorMethods();
    if (database == nullptr) return;
    dispatcher = std::make_unique<Dispatcher>(options, storage, runner, mirror, workers);
    database->Listen({.announced =
                          [this](const std::string& name) {
                            mirror.OnStoreChange(name);
                            dispatcher->OnStoreChange(name);
                          },
                      .connected = [this](bool connected) { mirror.SetConnected(connected); }});
  }

  template <typename Request>
  using Handler = std::function<ResponseStream(std::shared_ptr<const Request>, std::stop_token)>;

  template <typename Request>
  void Add(Handler<Request> handler) {
    handlers[MethodOf(*Request::descriptor()).index()] =
        [handler = std::move(handler)](const MessagePtr& request, std::stop_token stop) {
          return handler(std::static_pointer_cast<const Request>(request), std::move(stop));
        };
  }

  template <typename Owner, typename Request, typename Response>
  Handler<Request> Unary(Owner& owner,
                         absl::StatusOr<Response> (Owner::*method)(const Request&,
                                                                   const WorkContext&),
                         Lane lane = Lane::kCall) {
    return [this, &owner, method, lane](std::shared_ptr<const Request> request,
                                        std::stop_token stop) {
      return StartUnary(workers, lane, std::move(stop),
                        [&owner, method, request = std::move(request)](
                            const WorkContext& context) -> absl::StatusOr<MessagePtr> {
                          WHENABOUTS_ASSIGN(Response response, (owner.*method)(*request, context));
                          return std::make_shared<const Response>(std::move(response));
                        });
    };
  }

  template <typename Owner, typename Request, typename Response>
  Handler<Request> Streaming(Owner& owner,
                             absl::Status (Owner::*method)(const Request&, const WorkContext&,
                                                           const std::function<void(Response)>&),
                             Lane lane) {
    return
        [this, &owner, method, lane](std::shared_ptr<const Request> request, std::stop_token stop) {
          return StartStream(workers, lane, std::move(stop),
                             [&owner, method, request = std::move(request)](
                                 const WorkContext& context, ResponseChannel& channel) {
                               return (owner.*method)(*request, context, [&channel](Response part) {
                                 channel.Append(std::make_shared<Response>(std::move(part)));
                               });
                             });
        };
  }

  void AddModelMethods() {
    Add(Unary(catalog, &Catalog::Create, Lane::kAnalysis));
    Add(Unary(catalog, &Catalog::Inspect, Lane::kAnalysis));
    Add(Unary(catalog, &Catalog::Get));
    Add(Unary(catalog, &Catalog::List));
    Add(Unary(catalog, &Catalog::Delete));
    Add<v1::AnalyzeRequest>([this](auto request, std::stop_token stop) {
      return StartAnalysis(workers, runner, std::move(request), std::move(stop));
    });
    Add(Streaming(fleets, &Fleets::Analyze, Lane::kAnalysis));
    Add(Unary(fleets, &Fleets::Inspect, Lane::kAnalysis));
    Add<v1::GetServerStatusRequest>([this](const auto&, const std::stop_token&) {
      return Answered(std::make_shared<const v1::GetServerStatusResponse>(StatusResponse(Stats())));
    });
  }

  void AddLearningMethods() {
    Add<v1::FitModelRequest>([this](const auto& request, std::stop_token stop) {
      auto fit = [this, request](const WorkContext& context, ResponseChannel& channel) {
        return fits.Run(*request, context, [&channel](v1::FitModelResponse newest) {
          MessagePtr response = std::make_shared<const v1::FitModelResponse>(std::move(newest));
          channel.Publish([response = std::move(response)] { return response; });
        });
      };
      return StartStream(workers, Lane::kAnalysis, std::move(stop), std::move(fit));
    });
    Add<v1::DraftModelRequest>([this](const auto& request, std::stop_token stop) {
      auto draft = [request](const WorkContext& context) -> absl::StatusOr<MessagePtr> {
        WHENABOUTS_ASSIGN(v1::DraftModelResponse response, DraftModelFor(*request, context));
        return std::make_shared<const v1::DraftModelResponse>(std::move(response));
      };
      return StartUnary(workers, Lane::kAnalysis, std::move(stop), std::move(draft));
    });
  }

  void AddJobMethods() {
    Add(Unary(jobs, &Jobs::Submit));
    Add(Unary(jobs, &Jobs::Get));
    Add(Unary(jobs, &Jobs::List));
    Add<v1::WatchJobRequest>([this](const auto& request, const std::stop_token& stop) {
      return mirror.WatchJob(request->name(), stop);
    });
    Add<v1::CancelJobRequest>([this, cancel = Unary(jobs, &Jobs::Cancel)](
                                  const auto& request, const std::stop_token& stop) {
      return OnceSettled([=] { return cancel(request, stop); },
                         [=, this] { return mirror.WatchJob(request->name(), stop); });
    });
  }

  void AddMonitorMethods() {
    Add(Unary(monitors, &Monitors::Create));
    Add(Unary(monitors, &Monitors::List));
    Add(Unary(monitors, &Monitors::Update));
    Add(Unary(monitors, &Monitors::Delete));
    Add(Unary(monitors, &Monitors::Append));
    Add(Unary(monitors, &Monitors::Correct));
    Add(Unary(monitors, &Monitors::Remove));
    Add(Unary(monitors, &Monitors::History));
    Add(Unary(importer, &MonitorImporter::Import));
    Add(Streaming(importer, &MonitorImporter::Stream, Lane::kCall));
    Add<v1::WatchMonitorsRequest>([this](const auto& request, const std::stop_token& stop) {
      return mirror.WatchMonitors(request->name(), stop);
    });
    Add<v1::GetMonitorRequest>([this, get = Unary(monitors, &Monitors::Get)](
                                   const auto& request, const std::stop_token& stop) {
      if (!request->wait()) return get(request, stop);
      return OnceSettled([=] { return get(request, stop); },
                         [=, this] { return mirror.WatchMonitors(request->name(), stop); });
    });
  }

  ServiceStats Stats() const {
    ServiceStats stats{.workers = options.workers,
                       .busy_workers = workers.load().computing,
                       .waiting_for_worker = workers.load().waiting,
                       .running_analyses = workers.Running(Lane::kAnalysis),
                       .running_calls = workers.Running(Lane::kCall),
                       .watchers = mirror.watchers(),
                       .memory_bytes = MemoryInUse(),
                       .memory_limit_bytes = options.max_memory,
                       .model_cache = builder.model_stats(),
                       .matrix_cache = builder.matrix_stats(),
                       .store_available = mirror.is_current(),
                       .draining = draining};
    if (dispatcher) dispatcher->AddStats(stats);
    return stats;
  }

  const ServiceOptions options;
  const std::unique_ptr<store::Database> database;
  Storage storage{database.get()};
  ModelBuilder builder{options};
  Catalog catalog{options, storage, builder};
  QueryRunner runner{options, catalog, builder};
  Fleets fleets{options, runner};
  Fits fits{options, catalog, runner};
  Jobs jobs{options, storage, runner};
  MonitorEditor editor{options, storage, catalog};
  Monitors monitors{options, storage, runner, editor};
  MonitorImporter importer{storage, runner, editor};
  Mirror mirror{options, storage};
  Workers workers{options};
  std::unique_ptr<Dispatcher> dispatcher;  // Null without a store.
  std::vector<std::function<ResponseStream(const MessagePtr&, std::stop_token)>> handlers{
      static_cast<std::size_t>(ApiService().method_count())};
  Mutex drain_mutex;  // Guards no data: it makes a second Drain wait for the first.
  std::atomic<bool> draining = false;
};

Service::Service(ServiceOptions options, std::unique_ptr<store::Database> store)
    : parts_(std::make_unique<Parts>(std::move(options), std::move(store))) {}

Service::~Service() { Drain(absl::ZeroDuration()); }

ResponseStream Service::Call(const google::protobuf::MethodDescriptor& method, MessagePtr request,
                             std::stop_token stop) {
  auto stream = CatchExceptions([&]() -> absl::StatusOr<ResponseStream> {
    if (parts_->draining) return ShuttingDown();
    if (MemoryInUse() > parts_->options.max_memory &&
        request->ByteSizeLong() > kSmallRequestBytes) {
      return Busy("the server's memory is full");
    }
    return parts_->handlers[method.index()](request, std::move(stop));
  });
  return stream.ok() ? *std::move(stream) : Answered(stream.status());
}

void Service::Drain(absl::Duration grace) {
  const MutexLock lock(parts_->drain_mutex);
  if (parts_->draining.exchange(true)) return;
  if (parts_->dispatcher) parts_->dispatcher->StopLeasing();
  parts_->workers.Drain(grace);
  if (parts_->database != nullptr) parts_->database->Listen({});
  if (parts_->dispatcher) parts_->dispatcher->Stop();
  parts_->mirror.Close();
}

void Service::Hurry() { parts_->workers.Hurry(); }

ServiceStats Service::stats() const { return parts_->Stats(); }

std::vector<MonitorState> Service::monitors() const {
  std::vector<MonitorState> states;
  for (auto& [current, for_alerts] : parts_->mirror.monitors().Entries()) {
    states.push_back({std::move(current), std::move(for_alerts)});
  }
  return states;
}

}  // namespace whenabouts
