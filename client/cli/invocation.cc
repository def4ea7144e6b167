#include "client/cli/invocation.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/cli/input/credentials.h"
#include "client/cli/output/text/brief_text.h"
#include "core/evidence/window.h"
#include "proto/support/json.h"
#include "proto/support/wire_text.h"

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
  std::string text;
  for (const auto line : absl::StrSplit(message, '\n')) {
    absl::StrAppend(&text, text.empty() ? "whenabouts: " : "  ", OneLine(std::string(line)), "\n");
  }
  console_.errors << text;
}

void Invocation::Tell(const google::protobuf::RepeatedPtrField<v1::Remark>& remarks) {
  for (const v1::Remark& remark : remarks) {
    Warn(absl::StrCat(EnumWords(v1::RemarkKind_Name(remark.kind()), "REMARK_KIND_"), ": ",
                      OneLine(remark.message())));
  }
}

void Invocation::ShowProgress(const std::string& text, std::size_t done, std::size_t total) {
  if (!console_.error_columns) return;
  const auto now = std::chrono::steady_clock::now();
  if (std::exchange(progress_text_, text) == text && now - progress_drawn_ < kFramePeriod) return;
  progress_drawn_ = now;
  progress_.Show(
      total == 0 ? text
                 : absl::StrCat(ProgressBar(static_cast<double>(done) / static_cast<double>(total)),
                                "  ", text, " ", Grouped(done), " of ", Grouped(total)),
      console_.error_columns());
}

void Invocation::EndView() {
  view_.reset();
  progress_.Erase();
  progress_text_.clear();
}

void Invocation::WarnOfThresholdOutOfReach(const v1::Question& question) {
  const std::string noun = AskedQuestion{question}.Noun();
  if (noun == "value" || !std::isfinite(question.threshold()) || question.threshold() < 1) return;
  Warn(absl::StrCat("the ", noun, " is a probability, so it is never above the threshold of ",
                    FormatModelTime(question.threshold()),
                    noun == "likelihood" ? " without events" : "", "; write 5% or 0.05"));
}

void Invocation::Await(const AskedQuestion& asked, const std::string& on_ctrl_c) {
  if (view_ != nullptr) return;
  view_has_observations_ = false;
  if (command_.json) {
    view_ = AnalysisView::Json(console_.out);
  } else if (console_.columns) {
    view_ = AnalysisView::Live(console_.out, asked.question, console_.columns, on_ctrl_c);
  } else {
    view_ = AnalysisView::Plain(console_.out, asked.question);
  }
}

void Invocation::Show(const AskedQuestion& asked, const v1::Update& update,
                      const std::string& on_ctrl_c) {
  Await(asked, on_ctrl_c);
  v1::AnalyzeResponse response;
  *response.mutable_update() = update;
  if (!std::exchange(view_has_observations_, true)) {
    *response.mutable_observations() = asked.observations;
  }
  view_->Show(response);
  // A live view writes from a thread of its own.
  if (command_.json || !console_.columns) StopIfUnheard();
}

}  // namespace whenabouts::cli
