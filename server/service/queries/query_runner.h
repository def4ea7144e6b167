#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/evidence/read_log.h"
#include "proto/support/names.h"
#include "server/service/catalog/catalog.h"
#include "server/service/messages/to_proto.h"
#include "server/service/queries/fleet_cache.h"
#include "whenabouts/v1/service.pb.h"

// From a request to its updates. A *question* is what is asked, as the API has it, and a *query* is
// a question with one asset's evidence. A query is *read* from the request, *prepared* by building
// the model and checking the observations against it, and then *run*. A *fleet* is the assets of
// one log, each with its own query (fleets.h). A *fit* (fits.h) and a *draft* (drafts.h) read a
// log in the same way.
namespace whenabouts {

// The model that a request names. It borrows a definition from the request.
struct ModelReference {
  template <typename Request>
  static absl::StatusOr<ModelReference> Of(const Request& request) {
    if (request.has_model()) {
      WHENABOUTS_TRY(CheckName(kModelPrefix, request.model()));
      return ModelReference{request.model()};
    }
    if (!request.has_definition())
      return InvalidRequest("the request needs a model or a definition");
    WHENABOUTS_TRY(CheckDefinition(request.definition()));
    return ModelReference{"", &request.definition()};
  }

  std::string name;  // In the catalog, unless there is a definition.
  const v1::ModelDefinition* definition = nullptr;
};

// Reads and runs the analyses of calls, fleets, jobs and monitors alike. The methods block, and are
// thread-safe. What it is given must outlive it.
class QueryRunner {
 public:
  // Is called one call at a time, from any worker, and must not block.
  using Listener = std::function<void(std::shared_ptr<const TimedUpdate>)>;

  QueryRunner(const ServiceOptions& options, Catalog& catalog, ModelBuilder& builder)
      : options_(options), catalog_(catalog), builder_(builder) {}

  // Reads `evidence.log` against the model's names, without building it.
  absl::StatusOr<LogReading> ReadLog(const ModelReference& subject, const v1::Evidence& evidence,
                                     const TimeOptions& time, AssetCount count,
                                     const WorkContext& context) const;
  // Gives `question` one asset's evidence, from a log or a list. Problems in a log's rows are in
  // the result's remarks, and Prepare refuses them.
  absl::StatusOr<ParsedQuery> Read(const ModelReference& subject, const v1::Evidence& evidence,
                                   ParsedQuery question, const WorkContext& context) const;

  // Builds the model and holds the observations against it, which adds to the query's remarks. It
  // fails with all of the evidence's problems, if there are any. To find more of them, it then
  // waits only a moment for the model. With `hurried` it always waits only so long, and then gives
  // DEADLINE_EXCEEDED.
  absl::StatusOr<BuiltModel> Prepare(const ModelReference& subject, ParsedQuery& parsed,
                                     const WorkContext& context, bool hurried = false) const;
  // Finds the mistakes that every asset of a fleet would have, unless each has a model of its own.
  // What that computes goes into `cache`, if there is one.
  absl::Status CheckForAll(const ModelReference& subject, const ParsedQuery& question,
                           const LogReading& reading, const WorkContext& context,
                           FleetCache* cache = nullptr) const;

  absl::StatusOr<BuiltModel> ModelOf(const ModelReference& subject, const ParsedQuery& parsed,
                                     const WorkContext& context) const;
  absl::StatusOr<BuiltModel> ModelOf(const store::StoredModel& stored, const ParsedQuery& parsed,
                                     const WorkContext& context) const;

  // If there were updates, the last has a stop reason, and then only a fault of ours is an error.
  // For a model with a fit, the final bounds come once more before it, since its estimated range
  // takes time. A fleet passes its `cache`.
  absl::Status Run(const BuiltModel& model, const ParsedQuery& parsed,
                   std::chrono::steady_clock::time_point start, WorkContext context,
                   const Listener& listener, FleetCache* cache = nullptr) const;

 private:
  const ServiceOptions& options_;
  Catalog& catalog_;
  ModelBuilder& builder_;
};

// The question about one asset of a log. The question's own constants override the asset's.
// Thread-safe.
ParsedQuery QueryAbout(AssetReading asset, ParsedQuery question);

}  // namespace whenabouts
