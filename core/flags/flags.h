#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <utility>

#include "absl/status/status.h"

namespace CLI {
class App;
}  // namespace CLI

// The command lines of both programs. A *command* is a program or one of its subcommands. An
// *argument* is a flag or a positional value of one command, and reaches its callback during Parse.
// A *setting* is a flag that configures a whole program, as a server's do: it has a default and a
// variable of the environment, the last one given counts, and ReadSettings reads it after Parse.
// settings.h declares settings of the usual types, and values.h reads counts, sizes and durations.
namespace whenabouts {

// Declares a command's arguments, and keeps CLI11, which is slow to compile, in one file. Copies
// refer to the same command. What a callback uses must last until Parse returns. Not thread-safe.
class Flags {
 public:
  using Setter = std::function<void(const std::string&)>;

  // A name that begins with '-' is a flag; any other is positional.
  struct Argument {
    std::string name;
    std::string value_name;
    std::string help;
    bool required = false;
    std::string variable;  // Of the environment, which stands in for it.
  };

  // Its variable is named after the program: --tls-cert of whenaboutsd is WHENABOUTSD_TLS_CERT.
  struct Setting {
    std::string name;
    std::string value_name;  // Empty for a switch.
    std::string fallback;    // Is read if the setting is not given, unless it is empty.
    std::string help;
    bool repeats = false;  // Every one given is read.
  };
  using Reader = std::function<absl::Status(const std::string&)>;

  struct Style {
    // All that is printed about a mistake, which may quote any bytes of the command line.
    std::function<std::string(const std::string& mistake)> describe_mistake;
    std::size_t help_column = 34;
    bool needs_command = true;  // Otherwise the program also runs without a subcommand.
  };

  static constexpr int kUsageError = 2;  // The exit status.

  static Flags Program(const std::string& name, const std::string& help, const std::string& version,
                       const Style& style);

  // A command that only has subcommands.
  Flags AddGroup(const std::string& name, const std::string& help) const;
  // Calls `chosen` after the setters, if this is the command that was given.
  Flags AddCommand(const std::string& name, const std::string& help,
                   std::function<void()> chosen) const;

  // Lets the flags of the command above follow this command's name.
  void AcceptOuterFlags() const;
  // Ends the help of this command, and of subcommands that are added later.
  void SetFooter(const std::string& footer) const;

  // `set` gets the bytes as they are.
  void AddBytes(const Argument& argument, const Setter& set) const;
  // `set` gets valid UTF-8.
  void AddText(const Argument& argument, const Setter& set) const;
  // Keeps the bytes as they are. An empty path, as from a script's unset variable, is a mistake.
  void AddPath(const Argument& argument, std::string& path) const;
  // A flag that may be repeated.
  void AddRepeated(const Argument& argument, const Setter& add) const;
  // A flag that may be repeated, and whose value may be a list with commas.
  void AddList(const Argument& argument, const Setter& add) const;
  void AddSwitch(const Argument& argument, const std::function<void()>& set) const;
  // A flag that the help leaves out, and that fails without quoting its value.
  void AddRefused(const std::string& flag, const std::string& advice) const;

  // The same command, whose help lists the settings added through the result under `heading`.
  Flags Section(const std::string& heading) const;
  void AddSetting(const Setting& setting, Reader read) const;

  // Both must have been added.
  void Needs(const std::string& argument, const std::string& other) const;
  void Excludes(const std::string& argument, const std::string& other) const;

  // For callbacks: ends Parse with this mistake.
  [[noreturn]] static void Refuse(const std::string& argument, const std::string& mistake);

  // For the program. Returns the exit status if it has printed help or a mistake.
  std::optional<int> Parse(int argc, const char* const* argv, std::ostream& out,
                           std::ostream& errors) const;
  // After Parse, and before any thread starts. An error names the flag or the variable at fault.
  absl::Status ReadSettings() const;

 private:
  struct Shared;

  Flags(std::shared_ptr<Shared> program, CLI::App* app) : program_(std::move(program)), app_(app) {}

  std::shared_ptr<Shared> program_;
  CLI::App* app_;  // This command, which the program owns.
  std::string heading_ = "Options";
};

}  // namespace whenabouts
