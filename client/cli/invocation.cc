#include "client/cli/invocation.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cli/credentials.h"
#include "core/evidence/window.h"
#include "server/api/json.h"
#include "server/api/wire_text.h"

namespace whenabouts::cli {

absl::StatusOr<Client*> Invocation::Connect() {
  if (client_ != nullptr) return client_.get();
  ConnectionOptions options;
  if (!command_.server.empty()) {
    WHENABOUTS_ASSIGN(options, ReadCredentials(command_));
  }
  options.on_outage = [this](const absl::Status& status) {
    Warn(status.ok() ? "the server answers again"
                     : absl::StrCat(status.message(), "; trying again"));
  };
  on_interrupt_.emplace(console_.catch_interrupts(), [this] { stop_.request_stop(); });
  client_ =
      command_.server.empty() ? Client::InProcess() : Client::Connect(command_.server, options);
  return client_.get();
}

void Invocation::StopIfUnheard() {
  if (!console_.out.flush()) stop_.request_stop();
}

absl::Status Invocation::Print(const google::protobuf::Message& message,
                               const std::string& text) const {
  if (command_.json) {
    WriteJsonLine(message, console_.out);
  } else {
    console_.out << text;
  }
  return absl::OkStatus();
}

void Invocation::Warn(const std::string& message) {
  EndView();
  console_.errors << "whenabouts: " << OneLine(message) << '\n';
}

void Invocation::WarnOfThresholdOutOfReach(const v1::Question& question) {
  const std::string noun = Topic{question}.Noun();
  if (noun == "value" || !std::isfinite(question.threshold()) || question.threshold() < 1) return;
  Warn(absl::StrCat("the ", noun, " is a probability, so it is never above the threshold of ",
                    FormatModelTime(question.threshold()), "; write 5% as 0.05"));
}

void Invocation::Await(const Topic& topic, const std::string& on_ctrl_c) {
  if (view_ != nullptr) return;
  view_has_observations_ = false;
  if (command_.json) {
    view_ = AnalysisView::Json(console_.out);
  } else if (console_.columns) {
    view_ = AnalysisView::Live(console_.out, topic.question, console_.columns, on_ctrl_c);
  } else {
    view_ = AnalysisView::Plain(console_.out, topic.question);
  }
}

void Invocation::Show(const Topic& topic, const v1::Update& update, const std::string& on_ctrl_c) {
  Await(topic, on_ctrl_c);
  v1::AnalyzeResponse response;
  *response.mutable_update() = update;
  if (!std::exchange(view_has_observations_, true)) {
    *response.mutable_observations() = topic.observations;
  }
  view_->Show(response);
  // A live view writes from a thread of its own.
  if (command_.json || !console_.columns) StopIfUnheard();
}

}  // namespace whenabouts::cli
