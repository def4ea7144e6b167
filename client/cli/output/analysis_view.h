#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <ostream>
#include <string>

#include "whenabouts/v1/service.pb.h"

// All that a command prints: JSON and CSV for programs, and tables and text/ for people. A *view*
// shows the updates of one analysis as they come, and a *feed* those of watched monitors
// (monitor_feed.h). A *live block* is lines of a terminal that are redrawn in place (live_block.h).
namespace whenabouts::cli {

// Shows the stream of one analysis. Not thread-safe. The output stream must outlive the view, and
// nothing else may write to it meanwhile.
class AnalysisView {
 public:
  // One update a line, as JSON.
  static std::unique_ptr<AnalysisView> Json(std::ostream& out);
  // A plain line whenever the bounds have moved noticeably, and then the result.
  static std::unique_ptr<AnalysisView> Plain(std::ostream& out, const v1::Question& question);
  // The bounds and a progress bar, updated in place, and then the result. `columns` gives the
  // terminal's present width, and is also called from another thread. `on_ctrl_c` tells what
  // that key does.
  static std::unique_ptr<AnalysisView> Live(std::ostream& out, const v1::Question& question,
                                            std::function<std::size_t()> columns,
                                            std::string on_ctrl_c);

  virtual ~AnalysisView() = default;

  virtual void Show(const v1::AnalyzeResponse& response) = 0;
};

}  // namespace whenabouts::cli
