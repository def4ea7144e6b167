#pragma once

#include <stop_token>
#include <string>
#include <vector>

#include "core/base/status_macros.h"
#include "proto/support/methods.h"
#include "server/service/common/await.h"
#include "server/service/service.h"
#include "tests/server/support.h"
#include "whenabouts/v1/service.pb.h"

namespace whenabouts {

// Fails at rate 1, once.
inline constexpr char kFuse[] = R"(definition { chain {
  states: 2 sources: 0 targets: 1 rates: 1 labels { key: "blown" value { states: 1 } } } })";
inline constexpr char kPumpSettings[] =
    R"(settings { model: "models/pump" question { property: 'P=? [F<=6 "failed"]' } })";
// The extremes for examples/pump.csv, from Taylor series in 50 digits.
inline constexpr double kPumpMax = 0.053708996244948833;
inline constexpr double kPumpMin = 0.020876368918488236;

// These give requests' fields in the text format.
std::string FileText(const std::string& contents);
std::string ExampleText(const std::string& name);
std::string DefinitionText(const std::string& example);
// The published method cannot close this gap, so only a stop ends it.
std::string EndlessQuestion(const std::string& time_limit = "inf");
std::string EndlessEvidence();
std::string Endless(const std::string& time_limit = "inf");

void ExpectEncloses(const v1::Side& side, double value, double tolerance = 1e-6);
// None is wider than the one before, and exactly the last has a stop reason.
void ExpectPromise(const std::vector<v1::Update>& updates);

// One call, which is cancelled when this is destroyed.
template <typename Response>
class Reader {
 public:
  // `request` is in the text format.
  Reader(Endpoint& endpoint, const std::string& request) {
    const std::string& name = Response::descriptor()->name();
    const auto& method = *ApiService().FindMethodByName(name.substr(0, name.rfind("Response")));
    const std::shared_ptr<google::protobuf::Message> message = NewRequest(method);
    EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(request, message.get())) << request;
    stream_ = endpoint.Call(method, message, stop_.get_token());
  }
  Reader(const Reader&) = delete;
  ~Reader() { Cancel(); }

  void Cancel() const { stop_.request_stop(); }

  // OUT_OF_RANGE at the end of a call that succeeded.
  absl::StatusOr<Response> Next() {
    WHENABOUTS_ASSIGN(const MessagePtr message, AwaitNext(stream_));
    if (message == nullptr) return absl::OutOfRangeError("the end");
    return read_.emplace_back(dynamic_cast<const Response&>(*message));
  }

  absl::Status ReadToEnd() {
    absl::Status status;
    while (status.ok()) status = Next().status();
    return absl::IsOutOfRange(status) ? absl::OkStatus() : status;
  }

  const std::vector<Response>& read() const { return read_; }

 private:
  std::stop_source stop_;
  ResponseStream stream_;
  std::vector<Response> read_;
};

template <typename Response>
absl::StatusOr<Response> Call(Endpoint& endpoint, const std::string& request) {
  return Reader<Response>(endpoint, request).Next();
}

// Reads to the end, and expects the promise.
absl::StatusOr<v1::Update> LastUpdate(Reader<v1::AnalyzeResponse>& reader);
absl::StatusOr<v1::Update> LastUpdate(Endpoint& endpoint, const std::string& request);

// The distinct updates, in order: of a job, and of one revision of a monitor.
std::vector<v1::Update> UpdatesIn(const std::vector<v1::WatchJobResponse>& responses);
std::vector<v1::Update> UpdatesIn(const std::vector<v1::WatchMonitorsResponse>& responses,
                                  const std::string& name, std::uint32_t revision);

// A service with a store, in which examples/pump.prism is "models/pump".
class Stored : public testing::Test {
 protected:
  Stored();

  void Restart(const ServiceOptions& options = {.workers = 2});

  template <typename Response>
  absl::StatusOr<Response> Ask(const std::string& request) {
    return Call<Response>(*service_, request);
  }
  // About "monitors/a".
  absl::Status Create(const std::string& fields = kPumpSettings);
  absl::StatusOr<v1::AppendObservationsResponse> Append(const std::string& window,
                                                        const std::string& observed,
                                                        const std::string& request_id = "");
  v1::GetMonitorResponse Answer(const std::string& name = "monitors/a");

  ScratchStore scratch_;
  std::unique_ptr<Service> service_;
};

}  // namespace whenabouts
