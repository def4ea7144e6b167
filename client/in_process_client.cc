#include <cstdint>

#include "absl/cleanup/cleanup.h"
#include "client/client.h"
#include "core/base/status_macros.h"
#include "proto/support/methods.h"
#include "server/service/common/await.h"
#include "server/service/service.h"

namespace whenabouts {
namespace {

using google::protobuf::Message;

// The limits that protect a server's other users have no place here.
ServiceOptions ForOneUser() {
  return {.max_observations = SIZE_MAX, .max_time = absl::InfiniteDuration()};
}

// Calls the service directly: starting gRPC would take longer than a small analysis.
class InProcessClient final : public Client {
 private:
  absl::Status Invoke(const Message& request, const std::stop_token& stop, Message& response,
                      const std::function<void()>& arrived) override {
    std::stop_source job;
    const auto stop_job = [&job] { job.request_stop(); };
    const std::stop_callback on_stop(stop, stop_job);
    const absl::Cleanup if_the_listener_throws = stop_job;
    const std::shared_ptr<Message> copy(request.New());
    copy->CopyFrom(request);
    const ResponseStream stream =
        service_.Call(MethodOf(*request.GetDescriptor()), copy, job.get_token());
    while (true) {
      WHENABOUTS_ASSIGN(const MessagePtr message, AwaitNext(stream));
      if (message == nullptr) return absl::OkStatus();
      response.CopyFrom(*message);
      arrived();
    }
  }

  Service service_{ForOneUser()};
};

}  // namespace

std::unique_ptr<Client> Client::InProcess() { return std::make_unique<InProcessClient>(); }

}  // namespace whenabouts
