#include "core/flags/flags.h"

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "core/text/utf8.h"

namespace whenabouts {
namespace {

CLI::Option* Describe(CLI::Option* option, const Flags::Argument& argument) {
  return option->type_name(argument.value_name)
      ->required(argument.required)
      ->envname(argument.variable);
}

// Where the setting's values come from, and their texts.
std::pair<std::string, std::vector<std::string>> TextsOf(const Flags::Setting& setting,
                                                         const std::vector<std::string>& given,
                                                         const std::string& program) {
  if (!given.empty()) {
    return {setting.name, setting.repeats ? given : std::vector{given.back()}};
  }
  const std::string variable = absl::AsciiStrToUpper(
      absl::StrReplaceAll(absl::StrCat(program, "_", setting.name.substr(2)), {{"-", "_"}}));
  const char* const value = std::getenv(variable.c_str());  // NOLINT(concurrency-mt-unsafe)
  // A secret that was saved by an editor ends with a line break.
  const std::string text(absl::StripAsciiWhitespace(value == nullptr ? "" : value));
  if (!text.empty()) return {variable, {text}};
  if (setting.fallback.empty()) return {};
  return {setting.name, {setting.fallback}};
}

}  // namespace

struct Flags::Shared {
  struct AddedSetting {
    Setting setting;
    Reader read;
    const CLI::Option* option;  // It only collects the texts.
  };

  CLI::App app;
  bool needs_command;
  std::vector<AddedSetting> settings;
};

Flags Flags::Program(const std::string& name, const std::string& help, const std::string& version,
                     const Style& style) {
  const std::shared_ptr<Shared> program(new Shared{CLI::App(help, name), style.needs_command});
  CLI::App& app = program->app;
  app.set_version_flag("--version", version);
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(style.help_column);
  app.failure_message(
      [describe = style.describe_mistake](const CLI::App*, const CLI::Error& error) {
        return describe(error.what());
      });
  return {program, &app};
}

Flags Flags::AddGroup(const std::string& name, const std::string& help) const {
  // If one were required, a misspelt one would be reported as missing.
  return {program_, app_->add_subcommand(name, help)->require_subcommand(0, 1)};
}

Flags Flags::AddCommand(const std::string& name, const std::string& help,
                        std::function<void()> chosen) const {
  return {program_, app_->add_subcommand(name, help)->callback(std::move(chosen))};
}

void Flags::AcceptOuterFlags() const { app_->fallthrough(); }

void Flags::SetFooter(const std::string& footer) const { app_->footer(footer); }

void Flags::AddBytes(const Argument& argument, const Setter& set) const {
  // CLI11 reads the environment for every command, and another's value would override a flag.
  const auto receive = [app = app_, set](const std::string& text) {
    if (app->parsed()) set(text);
  };
  Describe(app_->add_option_function<std::string>(argument.name, receive, argument.help), argument);
}

void Flags::AddText(const Argument& argument, const Setter& set) const {
  AddBytes(argument, [set](const std::string& text) { set(WithValidUtf8(text)); });
}

void Flags::AddPath(const Argument& argument, std::string& path) const {
  AddBytes(argument, [name = argument.name, &path](const std::string& text) {
    if (text.empty()) Refuse(name, "the value is empty");
    path = text;
  });
}

void Flags::AddRepeated(const Argument& argument, const Setter& add) const {
  const auto receive = [add](const std::vector<std::string>& values) {
    for (const std::string& value : values) add(WithValidUtf8(value));
  };
  Describe(
      app_->add_option_function<std::vector<std::string>>(argument.name, receive, argument.help),
      argument)
      ->allow_extra_args(false);
}

void Flags::AddList(const Argument& argument, const Setter& add) const {
  AddRepeated(argument, [add](const std::string& list) {
    for (const auto item : absl::StrSplit(list, ',')) add(std::string(item));
  });
}

void Flags::AddSwitch(const Argument& argument, const std::function<void()>& set) const {
  app_->add_flag_callback(argument.name, set, argument.help)->envname(argument.variable);
}

void Flags::AddRefused(const std::string& flag, const std::string& advice) const {
  const auto refuse = [flag, advice](const std::string&) { Refuse(flag, advice); };
  app_->add_option_function<std::string>(flag, refuse)->group("");
}

Flags Flags::Section(const std::string& heading) const {
  Flags section = *this;
  section.heading_ = heading;
  return section;
}

void Flags::AddSetting(const Setting& setting, Reader read) const {
  const bool is_switch = setting.value_name.empty();
  CLI::Option* const option =
      is_switch ? app_->add_flag(setting.name) : app_->add_option(setting.name);
  option->description(setting.help)->group(heading_)->take_all();
  if (!is_switch) option->type_name(setting.value_name)->default_str(setting.fallback);
  program_->settings.push_back({setting, std::move(read), option});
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
  if (!program_->needs_command) return std::nullopt;
  const CLI::App* chosen = app_;
  while (!chosen->get_subcommands().empty()) chosen = chosen->get_subcommands().front();
  const bool is_group = !chosen->get_subcommands([](const CLI::App*) { return true; }).empty();
  if (!is_group) return std::nullopt;
  errors << app_->help();
  return kUsageError;
}

absl::Status Flags::ReadSettings() const {
  for (const auto& [setting, read, option] : program_->settings) {
    const auto [source, texts] = TextsOf(setting, option->results(), program_->app.get_name());
    for (const std::string& text : texts) {
      if (const absl::Status status = read(text); !status.ok()) {
        return absl::InvalidArgumentError(absl::StrCat(source, ": ", status.message()));
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace whenabouts
