#pragma once

#include <cstdint>
#include <map>
#include <optional>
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
  std::vector<Response> SpliceNotFound() { return {}; }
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

  void BeginStream() { ++stream_; }
  std::vector<Response> Splice(Response response);
  std::vector<Response> SpliceNotFound();
  bool IsOver() const { return over_; }

 private:
  struct Shown {
    v1::Monitor monitor;
    std::uint64_t stream = 0;  // The last stream that sent this monitor.
  };

  // May take the contents of `next`.
  void Show(v1::Monitor& next, std::vector<Response>& out);
  void Delete(const std::string& name, Response& out);
  void DeleteUnconfirmed(Response& out);

  const bool watches_one_;
  std::map<std::string, Shown> shown_;
  std::uint64_t stream_ = 0;
  bool caught_up_ = false;
  bool over_ = false;
};

}  // namespace whenabouts
