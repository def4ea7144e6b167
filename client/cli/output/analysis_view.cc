#include "client/cli/output/analysis_view.h"

#include <chrono>
#include <optional>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/output/live_block.h"
#include "client/cli/output/text/result_text.h"
#include "core/base/mutex.h"
#include "proto/support/json.h"
#include "proto/support/updates.h"

namespace whenabouts::cli {
namespace {

// A plain line is due after this much more progress, or time.
constexpr double kProgressStep = 0.1;
constexpr double kSecondsStep = 1;

class JsonView final : public AnalysisView {
 public:
  explicit JsonView(std::ostream& out) : out_(out) {}

  void Show(const v1::AnalyzeResponse& response) override {
    WriteJsonLine(response.update(), out_);
  }

 private:
  std::ostream& out_;
};

class PlainView final : public AnalysisView {
 public:
  PlainView(std::ostream& out, const v1::Question& question) : out_(out), asked_{question} {}

  void Show(const v1::AnalyzeResponse& response) override {
    asked_.observations.MergeFrom(response.observations());
    const v1::Update& update = response.update();
    if (IsFinal(update)) {
      out_ << (shown_.empty() ? "" : "\n") << ResultText(asked_, update) << std::flush;
      return;
    }
    if (update.progress() < due_progress_ && update.elapsed_seconds() < due_seconds_) return;
    std::string bounds;
    for (const Row& row : BoundRows(asked_, update)) {
      absl::StrAppend(&bounds, "   ", absl::AsciiStrToLower(row[0]), " ", row[1]);
    }
    if (bounds == shown_) return;
    out_ << absl::StrFormat("%7.3f s%s\n", update.elapsed_seconds(), bounds) << std::flush;
    shown_ = bounds;
    due_progress_ = update.progress() + kProgressStep;
    due_seconds_ = update.elapsed_seconds() + kSecondsStep;
  }

 private:
  std::ostream& out_;
  AskedQuestion asked_;
  std::string shown_;
  double due_progress_ = 0;
  double due_seconds_ = 0;
};

// Draws from a thread of its own, so that the clock runs on between updates and a flood of updates
// does not flood the terminal.
class LiveView final : public AnalysisView {
 public:
  LiveView(std::ostream& out, const v1::Question& question, std::function<std::size_t()> columns,
           std::string on_ctrl_c)
      : out_(out),
        columns_(std::move(columns)),
        on_ctrl_c_(std::move(on_ctrl_c)),
        asked_{question},
        block_(out) {}

  ~LiveView() override { Close(); }

  void Show(const v1::AnalyzeResponse& response) override {
    if (IsFinal(response.update())) Close();
    const MutexLock lock(mutex_);
    asked_.observations.MergeFrom(response.observations());
    const bool first = !std::exchange(newest_, response.update());
    if (IsFinal(response.update())) {
      out_ << ResultText(asked_, response.update()) << std::flush;
    } else if (first) {
      Draw();
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  void Animate(const std::stop_token& stop) {
    while (SleepUntil(Clock::now() + kFramePeriod, stop)) {
      const MutexLock lock(mutex_);
      Draw();
    }
  }

  void Draw() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const double seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    block_.Show(
        newest_ ? absl::StrFormat("%s%s  %.1f s  (Ctrl-C %s)", Table(BoundRows(asked_, *newest_)),
                                  ProgressBar(newest_->progress()), seconds, on_ctrl_c_)
                : absl::StrFormat("Preparing the model and the first bounds  %.1f s", seconds),
        columns_());
  }

  void Close() {
    animation_ = {};  // Stops and joins it.
    const MutexLock lock(mutex_);
    block_.Erase();
  }

  std::ostream& out_;
  const std::function<std::size_t()> columns_;
  const std::string on_ctrl_c_;
  const Clock::time_point start_ = Clock::now();
  Mutex mutex_;
  AskedQuestion asked_ ABSL_GUARDED_BY(mutex_);
  std::optional<v1::Update> newest_ ABSL_GUARDED_BY(mutex_);
  LiveBlock block_ ABSL_GUARDED_BY(mutex_);
  std::jthread animation_{[this](const std::stop_token& stop) { Animate(stop); }};
};

}  // namespace

std::unique_ptr<AnalysisView> AnalysisView::Json(std::ostream& out) {
  return std::make_unique<JsonView>(out);
}

std::unique_ptr<AnalysisView> AnalysisView::Plain(std::ostream& out, const v1::Question& question) {
  return std::make_unique<PlainView>(out, question);
}

std::unique_ptr<AnalysisView> AnalysisView::Live(std::ostream& out, const v1::Question& question,
                                                 std::function<std::size_t()> columns,
                                                 std::string on_ctrl_c) {
  return std::make_unique<LiveView>(out, question, std::move(columns), std::move(on_ctrl_c));
}

}  // namespace whenabouts::cli
