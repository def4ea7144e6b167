#include "client/cli/flags.h"

#include <CLI/CLI.hpp>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "server/api/wire_text.h"

namespace whenabouts::cli {
namespace {

constexpr int kUsageError = 2;
constexpr std::size_t kHelpColumn = 34;

CLI::Option* Describe(CLI::Option* option, const Flags::Argument& argument) {
  return option->type_name(argument.value_name)
      ->required(argument.required)
      ->envname(argument.variable);
}

// CLI11 reads the environment for every command, and another's value would override a flag.
void AddValue(CLI::App& app, const Flags::Argument& argument, const Flags::Setter& set) {
  const auto receive = [&app, set](const std::string& text) {
    if (app.parsed()) set(text);
  };
  Describe(app.add_option_function<std::string>(argument.name, receive, argument.help), argument);
}

}  // namespace

Flags Flags::Program(const std::string& name, const std::string& help, const std::string& version) {
  auto app = std::make_shared<CLI::App>(help, name);
  app->set_version_flag("--version", version);
  app->require_subcommand(0, 1);
  app->get_formatter()->column_width(kHelpColumn);
  app->failure_message([name](const CLI::App*, const CLI::Error& error) {
    return absl::StrCat(name, ": ", OneLine(error.what()), "\nAdd --help for the usage.\n");
  });
  return Flags(std::move(app));
}

Flags Flags::AddGroup(const std::string& name, const std::string& help) const {
  // If one were required, a misspelt one would be reported as missing.
  return Flags({app_, app_->add_subcommand(name, help)->require_subcommand(0, 1)});
}

Flags Flags::AddCommand(const std::string& name, const std::string& help,
                        std::function<void()> chosen) const {
  return Flags({app_, app_->add_subcommand(name, help)->callback(std::move(chosen))});
}

void Flags::AddText(const Argument& argument, const Setter& set) const {
  AddValue(*app_, argument, [set](const std::string& text) { set(WireText(text)); });
}

void Flags::AddPath(const Argument& argument, std::string& path) const {
  AddValue(*app_, argument, [name = argument.name, &path](const std::string& text) {
    if (text.empty()) Refuse(name, "the value is empty");
    path = text;
  });
}

void Flags::AddList(const Argument& argument, const Setter& add) const {
  const auto receive = [add](const std::vector<std::string>& lists) {
    for (const std::string& list : lists) {
      for (const auto item : absl::StrSplit(list, ',')) add(WireText(std::string(item)));
    }
  };
  Describe(
      app_->add_option_function<std::vector<std::string>>(argument.name, receive, argument.help),
      argument)
      ->allow_extra_args(false);
}

void Flags::AddSwitch(const Argument& argument, const std::function<void()>& set) const {
  app_->add_flag_callback(argument.name, set, argument.help)->envname(argument.variable);
}

void Flags::AddRefused(const std::string& flag, const std::string& advice) const {
  const auto refuse = [flag, advice](const std::string&) { Refuse(flag, advice); };
  app_->add_option_function<std::string>(flag, refuse)->group("");
}

void Flags::Needs(const std::string& argument, const std::string& other) const {
  app_->get_option(argument)->needs(other);
}

void Flags::Excludes(const std::string& argument, const std::string& other) const {
  app_->get_option(argument)->excludes(other);
}

void Flags::Refuse(const std::string& argument, const std::string& mistake) {
  throw CLI::ValidationError(argument, mistake);
}

std::optional<int> Flags::Parse(int argc, const char* const* argv, std::ostream& out,
                                std::ostream& errors) const {
  try {
    app_->parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app_->exit(error, out, errors) == 0 ? 0 : kUsageError;
  }
  const CLI::App* chosen = app_.get();
  while (!chosen->get_subcommands().empty()) chosen = chosen->get_subcommands().front();
  const bool is_group = !chosen->get_subcommands([](const CLI::App*) { return true; }).empty();
  if (!is_group) return std::nullopt;
  errors << app_->help();
  return kUsageError;
}

}  // namespace whenabouts::cli
