#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "server/api/names.h"
#include "server/service/catalog.h"
#include "server/service/to_proto.h"
#include "whenabouts/v1/service.pb.h"

namespace whenabouts {

// Runs the analyses of calls, jobs and monitors alike. Thread-safe. What it is given must outlive
// it.
class Analyst {
 public:
  // Is called one call at a time, from any worker, and must not block.
  using Listener = std::function<void(std::shared_ptr<const Report>)>;

  Analyst(const ServiceOptions& options, Catalog& catalog, ModelBuilder& builder)
      : options_(options), catalog_(catalog), builder_(builder) {}

  // The question with its evidence.
  absl::StatusOr<Inquiry> Read(const v1::AnalyzeRequest& request) const;

  // The rest block. Of `subject` only the model is used.
  absl::StatusOr<BuiltModel> ModelOf(const v1::AnalyzeRequest& subject, const Inquiry& inquiry,
                                     const WorkContext& context) const;
  absl::StatusOr<BuiltModel> ModelOf(const store::StoredModel& stored,
                                     const WorkContext& context) const {
    return catalog_.Load(stored, context);
  }

  // If there were reports, the last has a stop reason, and then only a fault of ours is an error.
  absl::Status Run(const BuiltModel& model, const Inquiry& inquiry,
                   std::chrono::steady_clock::time_point start, WorkContext context,
                   const Listener& listener) const;

 private:
  const ServiceOptions& options_;
  Catalog& catalog_;
  ModelBuilder& builder_;
};

// For an AnalyzeRequest or a SubmitJobRequest.
template <typename Request>
absl::Status CheckSubject(const Request& request) {
  if (request.has_model()) return CheckName(kModelPrefix, request.model());
  if (request.has_definition()) return CheckDefinition(request.definition());
  return InvalidRequest("the request needs a model or a definition");
}

}  // namespace whenabouts
