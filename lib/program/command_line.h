// Flags, environment variables and a config file, through one declaration of each option.
//
// The option --state-dir is also NOMA_STATE_DIR in the environment and `state-dir = "..."` in the
// TOML or INI file named by --config. A flag overrides the environment, which overrides the file.
// This wraps CLI11, whose header takes seconds to compile and is kept out of this one.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/text.h"
#include "lib/program/value_list.h"

namespace CLI {
class App;
}

namespace noma {

// A handle to the program or one of its subcommands. A name that starts with "--" is an option;
// any other is a positional argument. Variables must live until the program has run. A whole
// number may be written with an exponent, such as 2e4.
class Command {
 public:
  using Parser = std::function<Status(std::string_view)>;

  // The variable's present value is the default.
  template <typename T>
  Command& Add(const std::string& name, T& variable, const std::string& help) {
    return Add(name, ToText(variable), help,
               [&variable](std::string_view text) { return Parse(text, variable); });
  }
  Command& Add(const std::string& name, bool& variable, const std::string& help);
  // May be repeated.
  Command& Add(const std::string& name, std::vector<std::string>& values, const std::string& help);
  Command& Add(const std::string& name, const std::string& default_text, const std::string& help,
               Parser parser);

  // An option without a value. `parser` gets "true", or "false" after --name=false.
  Command& AddSwitch(const std::string& name, const std::string& help, Parser parser);

  // Marks the option added last.
  Command& Required();

  // The value of the option added last has items between commas, so a config file may also give it
  // as [a, b]. Its parser gets "a,b".
  Command& CommaSeparated();

  // Lists the options added from now on under this heading.
  Command& Section(const std::string& heading);

  // From now on, the options that this handle adds with a value or by AddSwitch also take a list,
  // such as --load 1,2 or --half-slots=false,true. The action must then go through GivenLists.
  Command& AcceptLists();

  // For the options added so far.
  Command& IgnoreEnvironment();

  // Text for the end of --help. Give each command an example.
  Command& Footer(const std::string& text);

  // One with no summary is left out of the help.
  Command Subcommand(const std::string& name, const std::string& summary);

  // Once parsed: the options under one heading that the user set, even if to their defaults.
  std::vector<std::string> GivenIn(const std::string& heading) const;

  // Once parsed: the options that were given several values, each of which their parser accepted.
  // They are in the order of the command line, followed by those from elsewhere.
  std::vector<ValueList> GivenLists() const;

  // Once parsed: the file that --config named, or empty.
  std::string ConfigPath() const;

  // What to do once the arguments are parsed.
  void OnRun(std::function<Status()> action);

 protected:
  struct Shared;
  Command(CLI::App* app, Shared* shared) : app_(app), shared_(shared) {}

  CLI::App* app_;
  Shared* shared_;
  bool accepts_lists_ = false;
};

class Program : public Command {
 public:
  Program(const std::string& name, const std::string& summary);
  ~Program();

  // Returns the exit code: 0, 1 if the action failed, or 2 for wrong arguments.
  int Run(int argc, char** argv);

 private:
  std::unique_ptr<Shared> owned_;
};

// "  name   summary" lines from a table's rows, for a help text.
template <typename Table>
std::string Listing(const Table& table) {
  size_t width = 14;
  for (const auto& row : table) width = std::max(width, row.name.size() + 2);
  std::string lines;
  for (const auto& row : table) lines += fmt::format("  {:<{}}{}\n", row.name, width, row.summary);
  return lines;
}

}  // namespace noma
