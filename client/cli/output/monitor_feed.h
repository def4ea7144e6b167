#pragma once

#include <map>
#include <ostream>
#include <string>

#include "absl/time/time.h"
#include "whenabouts/v1/monitor.pb.h"

namespace whenabouts::cli {

// Prints a watch of monitors, one line for each piece of news. Not thread-safe.
class MonitorFeed {
 public:
  // `out` must outlive this.
  MonitorFeed(std::ostream& out, bool json) : out_(out), json_(json) {}

  void Show(const v1::WatchMonitorsResponse& response);
  // Tells of those that the clock alone has made overdue.
  void ShowNewlyOverdue();

 private:
  struct Shown {
    v1::Monitor monitor;
    double next_line_seconds = 0;  // For people: when an update that is not the last is worth one.
    bool overdue = false;          // As the reader was last told.
  };

  void PrintJson(const v1::Monitor& before, const v1::Monitor& monitor);
  void PrintText(Shown& shown, const v1::Monitor& monitor);
  void PrintOverdue(Shown& shown, absl::Time now);
  void PrintDeletion(const std::string& name);
  void PrintLine(const std::string& name, const std::string& news);

  std::ostream& out_;
  const bool json_;
  std::map<std::string, Shown> shown_;
  bool caught_up_ = false;
};

}  // namespace whenabouts::cli
