#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>

#include "client/cli/output/analysis_view.h"
#include "client/cli/output/live_block.h"
#include "client/cli/output/text/summary.h"
#include "client/cli/run.h"
#include "client/client.h"
#include "core/base/status_macros.h"

namespace whenabouts::cli {

// Begins the message of a CANCELLED status that says how far a command came.
inline constexpr char kInterruptedAfter[] = "interrupted after ";

// One run of a command: its client and its output. Not thread-safe.
class Invocation {
 public:
  template <typename Request, typename Response>
  using Method = absl::StatusOr<Response> (Client::*)(const Request&, const std::stop_token&);

  // Both must outlive this.
  Invocation(const Command& command, const Console& console)
      : command_(command), console_(console) {}

  // Makes the client on first use. Read the command's files before, while Ctrl-C still ends that.
  absl::StatusOr<Client*> Connect();
  // Is set by Ctrl-C, and by StopIfUnheard.
  std::stop_token stop() const { return stop_.get_token(); }
  // For streams: there is no point in going on once the output cannot be written.
  void StopIfUnheard();

  template <typename Request, typename Response>
  absl::StatusOr<Response> Call(Method<Request, Response> method, const Request& request) {
    WHENABOUTS_ASSIGN(Client* const client, Connect());
    return (client->*method)(request, stop());
  }

  // Every page of a list, as one response.
  template <typename Request, typename Response>
  absl::StatusOr<Response> List(Method<Request, Response> method, Request request) {
    constexpr int kLargestPage = 1000;
    request.set_page_size(kLargestPage);
    Response all;
    do {
      WHENABOUTS_ASSIGN(const Response page, Call(method, request));
      all.MergeFrom(page);
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    all.clear_next_page_token();
    return all;
  }

  std::ostream& out() const { return console_.out; }
  // `message` with --json, and otherwise `text`. Returns OK, for an action to end with.
  absl::Status Print(const google::protobuf::Message& message, const std::string& text) const;
  // To standard error, with all lines but the first indented. It ends the present view, which might
  // erase them.
  void Warn(const std::string& message);
  // A line on standard error for each.
  void Tell(const google::protobuf::RepeatedPtrField<v1::Remark>& remarks);
  // Bounds are shown in per cent, which invites `--threshold 5` and a verdict of BELOW for ever.
  void WarnOfThresholdOutOfReach(const v1::Question& question);

  // Shows the next update of an analysis or a job, in the way that fits the output.
  void Show(const AskedQuestion& asked, const v1::Update& update, const std::string& on_ctrl_c);
  // Shows, on a terminal, that the first update is on its way.
  void Await(const AskedQuestion& asked, const std::string& on_ctrl_c);
  // A bar on standard error, if that is a terminal. Without a `total`, only the text is shown.
  void ShowProgress(const std::string& text, std::size_t done = 0, std::size_t total = 0);
  // Also takes the bar away.
  void EndView();

 private:
  const Command& command_;
  const Console& console_;
  std::stop_source stop_;
  std::optional<std::stop_callback<std::function<void()>>> on_interrupt_;
  std::unique_ptr<Client> client_;
  std::unique_ptr<AnalysisView> view_;
  bool view_has_observations_ = false;
  LiveBlock progress_{console_.errors};
  std::string progress_text_;
  std::chrono::steady_clock::time_point progress_drawn_;
};

// A request that only names its model, job or monitor.
template <typename Request>
Request About(const std::string& name) {
  Request request;
  request.set_name(name);
  return request;
}

}  // namespace whenabouts::cli
