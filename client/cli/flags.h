#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <ostream>
#include <string>

namespace CLI {
class App;
}  // namespace CLI

namespace whenabouts::cli {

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

  static Flags Program(const std::string& name, const std::string& help,
                       const std::string& version);

  // A command that only has subcommands.
  Flags AddGroup(const std::string& name, const std::string& help) const;
  // Calls `chosen` after the setters, if this is the command that was given.
  Flags AddCommand(const std::string& name, const std::string& help,
                   std::function<void()> chosen) const;

  // `set` gets valid UTF-8.
  void AddText(const Argument& argument, const Setter& set) const;
  // Keeps the bytes as they are. An empty path, as from a script's unset variable, is a mistake.
  void AddPath(const Argument& argument, std::string& path) const;
  // A flag that may be repeated, and whose value may be a list with commas.
  void AddList(const Argument& argument, const Setter& add) const;
  void AddSwitch(const Argument& argument, const std::function<void()>& set) const;
  // A flag that the help leaves out, and that fails without quoting its value.
  void AddRefused(const std::string& flag, const std::string& advice) const;

  // Both must have been added.
  void Needs(const std::string& argument, const std::string& other) const;
  void Excludes(const std::string& argument, const std::string& other) const;

  // For callbacks: ends Parse with this mistake.
  [[noreturn]] static void Refuse(const std::string& argument, const std::string& mistake);

  // For the program. Returns the exit status if it has printed help or a mistake.
  std::optional<int> Parse(int argc, const char* const* argv, std::ostream& out,
                           std::ostream& errors) const;

 private:
  explicit Flags(std::shared_ptr<CLI::App> app) : app_(std::move(app)) {}

  std::shared_ptr<CLI::App> app_;
};

}  // namespace whenabouts::cli
