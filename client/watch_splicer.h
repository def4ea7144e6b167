#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "whenabouts/v1/job.pb.h"
#include "whenabouts/v1/monitor.pb.h"

// Joins the streams of a watch that reconnects into one that keeps the promises of service.proto.
// Work that resumes after a crash may have lost its newest bounds. Neither class is thread-safe.
namespace whenabouts {

class JobSplicer {
 public:
  using Response = v1::WatchJobResponse;

  // Call it before each stream.
  void BeginStream() {}
  // What to pass on for a message of the present stream.
  std::vector<Response> Splice(Response response);
  // What to pass on once the server says that there is no such job.
  std::vector<Response> Vanish() { return {}; }
  // Whether nothing can follow.
  bool IsOver() const;

 private:
  std::optional<v1::Job> shown_;
};

// The methods are as in JobSplicer.
class MonitorSplicer {
 public:
  using Response = v1::WatchMonitorsResponse;

  // The watch of one monitor is over once that is deleted, even if another has taken its name.
  explicit MonitorSplicer(bool watches_one) : watches_one_(watches_one) {}

  void BeginStream();
  std::vector<Response> Splice(const Response& response);
  std::vector<Response> Vanish();
  bool IsOver() const { return over_; }

 private:
  void Show(v1::Monitor next, std::vector<Response>& out);
  void Delete(const std::string& name, Response& out);

  const bool watches_one_;
  std::map<std::string, v1::Monitor> shown_;
  std::set<std::string> unconfirmed_;  // Shown, but not yet by the present stream.
  bool caught_up_ = false;
  bool over_ = false;
};

}  // namespace whenabouts
