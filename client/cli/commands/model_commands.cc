#include "client/cli/commands/groups.h"
#include "client/cli/input/common_flags.h"
#include "client/cli/input/read_request.h"
#include "client/cli/invocation.h"
#include "client/cli/output/short_names.h"
#include "client/cli/output/text/model_text.h"
#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

absl::Status AddModel(const Command& command, Invocation& run) {
  v1::CreateModelRequest request;
  request.set_model_id(IdOf(command.name));
  request.set_request_id(command.request_id);
  request.set_leave_open(command.leave_open);
  WHENABOUTS_ASSIGN(*request.mutable_definition(), ReadDefinition(command));
  WHENABOUTS_ASSIGN(const auto response, run.Call(&Client::CreateModel, request));
  return run.Print(response.model(), ModelText(response.model()));
}

absl::Status ListModels(const Command& /*command*/, Invocation& run) {
  WHENABOUTS_ASSIGN(const auto all, run.List(&Client::ListModels, v1::ListModelsRequest()));
  return run.Print(all, ModelListText(all));
}

absl::Status ShowModel(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const auto response,
                    run.Call(&Client::GetModel, About<v1::GetModelRequest>(command.name)));
  return run.Print(response.model(), ModelText(response.model()));
}

absl::Status RemoveModel(const Command& command, Invocation& run) {
  WHENABOUTS_ASSIGN(const auto response,
                    run.Call(&Client::DeleteModel, About<v1::DeleteModelRequest>(command.name)));
  return run.Print(response, "Removed " + OneLine(ShortName(command.name)) + ".\n");
}

}  // namespace

void AddModelCommands(const Flags& model, Command& command) {
  const auto add_named = [&](const ActionSpec& spec) {
    Flags flags = AddAction(model, spec, command);
    AddName(flags, {.name = "NAME", .help = "The model's name on the server", .required = true},
            kModelPrefix, command);
    return flags;
  };
  const Flags add = add_named({"add", "Build a model and keep it", AddModel});
  AddModelFile(add, "FILE", "The model's file", command);
  add.AddSwitch({"--open", "", "Leave constants without a value for each asset to give"},
                [&command] { command.leave_open = true; });
  AddRequestId(add, command);
  AddAction(model, {"list", "List the models", ListModels}, command);
  add_named({"show", "Describe a model", ShowModel});
  add_named({"remove", "Remove a model", RemoveModel});
}

}  // namespace whenabouts::cli
