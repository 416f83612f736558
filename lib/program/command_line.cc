#include "lib/program/command_line.h"

#include <cmath>
#include <cstdio>
#include <span>
#include <system_error>
#include <utility>

#include <CLI/CLI.hpp>
#include <absl/strings/str_join.h>

#include "lib/base/check.h"
#include "lib/program/config_file.h"
#include "lib/program/environment.h"

namespace noma {
namespace {

// If `parser` refuses a whole number with an exponent, such as 2e4, it gets the digits instead.
Command::Parser WithExponents(Command::Parser parser) {
  return [parser = std::move(parser)](std::string_view text) {
    constexpr double kLargestExactInteger = 0x1p53;
    Status status = parser(text);
    double number = 0;
    if (status.ok() || text.find_first_of("eE") == std::string_view::npos ||
        !Parse(text, number).ok() || number != std::trunc(number) ||
        std::abs(number) > kLargestExactInteger) {
      return status;
    }
    return parser(fmt::format("{:.0f}", number));
  };
}

// The subcommands that the help lists.
std::vector<std::string> ListedCommands(const CLI::App& root) {
  std::vector<std::string> names;
  for (const CLI::App* command : root.get_subcommands({})) {
    if (!command->get_group().empty()) names.push_back(command->get_name());
  }
  return names;
}

// Among the flags and the subcommands that could stand where `argument` does.
std::string NearestArgument(CLI::App& root, const std::string& argument) {
  std::vector<std::string> names;
  std::vector<CLI::App*> apps = root.get_subcommands();
  if (apps.empty()) names = ListedCommands(root);
  apps.push_back(&root);
  for (CLI::App* app : apps) {
    for (const CLI::Option* option : app->get_options()) {
      for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
    }
  }
  return DidYouMean(argument.substr(0, argument.find('=')),
                    std::vector<std::string_view>(names.begin(), names.end()));
}

}  // namespace

class ShortHelp : public CLI::Formatter {
 public:
  ShortHelp() { column_width(34); }

  std::string make_option_opts(const CLI::Option* option) const override {
    if (option->get_items_expected_max() == 0 || option->get_positional()) return "";
    if (option->get_required()) return " VALUE (required)";
    return option->get_default_str().empty() ? " VALUE" : " [" + option->get_default_str() + "]";
  }

  // A subcommand also takes the program's own options.
  std::string make_footer(const CLI::App* app) const override {
    const CLI::App* const program = app->get_parent();
    if (program == nullptr) return CLI::Formatter::make_footer(app);
    return make_group("Options of every command", /*is_positional=*/false,
                      program->get_options([program](const CLI::Option* option) {
                        return option != program->get_help_ptr() &&
                               option != program->get_version_ptr();
                      })) +
           "\n" + CLI::Formatter::make_footer(app);
  }
};

struct Command::Shared {
  CLI::App root;
  std::shared_ptr<ConfigFile> config_file = std::make_shared<ConfigFile>(root);
  CLI::Option* last_option = nullptr;
  std::function<Status()> action;
  std::vector<ValueList> lists;

  // Adds where a wrong value came from, unless that is the command line.
  std::string Explain(const CLI::ParseError& error, std::span<char*> arguments) {
    const std::string what = error.what();
    const auto in_file = [&](const std::string& key, const std::string& cause) {
      const int line = config_file->LineOf(key.substr(key.rfind('.') + 1));
      if (line == 0) return cause;
      return fmt::format("{}:{}: {}", root.get_config_ptr()->as<std::string>(), line, cause);
    };
    constexpr std::string_view kUnknownKey = "INI was not able to parse ";
    if (what.starts_with(kUnknownKey)) {
      const std::string key = what.substr(kUnknownKey.size());
      return in_file(key, "there is no option " + Quoted(key) + NearestArgument(root, "--" + key));
    }
    // Before any missing flag, since a misspelling is often why one is missing.
    if (const std::vector<std::string> unknown = root.remaining(/*recurse=*/true);
        !unknown.empty()) {
      return "unknown argument " + Quoted(unknown.front()) + NearestArgument(root, unknown.front());
    }
    if (what == "A subcommand is required") {
      return what + ": " + absl::StrJoin(ListedCommands(root), ", ");
    }
    const std::string flag = what.substr(0, what.find(':'));
    const auto is_flag = [&](std::string_view argument) {
      return argument.substr(0, argument.find('=')) == flag;
    };
    if (!flag.starts_with("--") || std::any_of(arguments.begin(), arguments.end(), is_flag))
      return error.what();
    const std::string key = flag.substr(2);
    return IsInEnvironment(key) ? VariableFor(key) + ": " + what : in_file(key, what);
  }

  Status ParseList(const std::string& flag, const std::string& text, const Parser& parser) {
    NOMA_ASSIGN_OR_RETURN(std::vector<std::string> values, SplitValueList(text));
    for (const std::string& value : values) NOMA_RETURN_IF_ERROR(parser(value));
    lists.push_back({flag.substr(2), std::move(values), parser});
    return OkStatus();
  }

  void Register(CLI::Option* option) {
    last_option = option;
    if (!option->get_lnames().empty()) option->envname(VariableFor(option->get_lnames().front()));
  }
};

Command& Command::Add(const std::string& name, bool& variable, const std::string& help) {
  shared_->Register(app_->add_flag(name, variable, help));
  return *this;
}

Command& Command::Add(const std::string& name, std::vector<std::string>& values,
                      const std::string& help) {
  shared_->Register(
      app_->add_option(name, values, help)->allow_extra_args(!name.starts_with("--")));
  return *this;
}

Command& Command::Add(const std::string& name, const std::string& default_text,
                      const std::string& help, Parser parser) {
  NOMA_DCHECK(!accepts_lists_ || name.starts_with("--"));
  const auto parse = [name, command = *this,
                      parser = WithExponents(std::move(parser))](const std::string& text) {
    if (!command.app_->parsed()) return;  // CLI11 offers the environment to every subcommand.
    const bool is_list = command.accepts_lists_ && text.find(',') != std::string::npos;
    const Status status = is_list ? command.shared_->ParseList(name, text, parser) : parser(text);
    if (!status.ok()) throw CLI::ValidationError(name, MessageOf(status));
  };
  shared_->Register(app_->add_option_function<std::string>(name, parse, help)
                        ->multi_option_policy(name.starts_with("--")
                                                  ? CLI::MultiOptionPolicy::TakeLast
                                                  : CLI::MultiOptionPolicy::Throw)
                        ->default_str(default_text));
  return accepts_lists_ ? CommaSeparated() : *this;
}

Command& Command::AddSwitch(const std::string& name, const std::string& help, Parser parser) {
  Add(name, /*default_text=*/"", help, [parser = std::move(parser)](std::string_view text) {
    // Switches accept CLI11's yes, no, on, off, 1 and 0, for which it has no public function.
    bool is_on = false;
    if (!CLI::detail::lexical_cast(std::string(text), is_on)) return Parse(text, is_on);
    return parser(ToText(is_on));
  });
  shared_->last_option->expected(0);
  return *this;
}

Command& Command::Required() {
  NOMA_DCHECK(shared_->last_option != nullptr);
  shared_->last_option->required();
  return *this;
}

Command& Command::CommaSeparated() {
  NOMA_DCHECK(shared_->last_option != nullptr);
  shared_->last_option->type_name(kListTypeName);
  return *this;
}

Command& Command::Section(const std::string& heading) {
  app_->option_defaults()->group(heading);
  return *this;
}

Command& Command::AcceptLists() {
  accepts_lists_ = true;
  return *this;
}

Command& Command::IgnoreEnvironment() {
  for (CLI::Option* option : app_->get_options()) option->envname("");
  return *this;
}

Command& Command::Footer(const std::string& text) {
  app_->footer(text);
  return *this;
}

Command Command::Subcommand(const std::string& name, const std::string& summary) {
  app_->require_subcommand(1);
  CLI::App* const subcommand = app_->add_subcommand(name, summary)->fallthrough();
  if (summary.empty()) subcommand->group("");
  return {subcommand, shared_};
}

std::vector<std::string> Command::GivenIn(const std::string& heading) const {
  std::vector<std::string> names;
  for (const CLI::Option* option : app_->get_options()) {
    if (option->get_group() == heading && option->count() > 0) names.push_back(option->get_name());
  }
  return names;
}

std::vector<ValueList> Command::GivenLists() const {
  const std::vector<CLI::Option*>& order = app_->parse_order();
  std::vector<ValueList> lists = shared_->lists;
  std::ranges::stable_sort(lists, {}, [&](const ValueList& list) {
    return std::ranges::find(order, app_->get_option_no_throw("--" + list.name)) - order.begin();
  });
  return lists;
}

std::string Command::ConfigPath() const {
  const CLI::Option* const config = shared_->root.get_config_ptr();
  return config->results().empty() ? config->get_default_str() : config->results().back();
}

void Command::OnRun(std::function<Status()> action) {
  app_->callback([shared = shared_, action = std::move(action)] { shared->action = action; });
}

Program::Program(const std::string& name, const std::string& summary)
    : Command(nullptr, nullptr), owned_(std::make_unique<Shared>()) {
  shared_ = owned_.get();
  app_ = &shared_->root;
  app_->name(name)->description(summary)->formatter(std::make_shared<ShortHelp>());
  app_->set_version_flag("--version", NOMA_VERSION);
  app_->config_formatter(shared_->config_file);
  app_->allow_config_extras(CLI::config_extras_mode::error);
  const std::string config = EnvironmentValue("NOMA_CONFIG");
  app_->set_config("--config", config,
                   "File of 'option = value' lines. Each --an-option is also NOMA_AN_OPTION in the "
                   "environment",
                   /*config_required=*/!config.empty());
}

Program::~Program() = default;

int Program::Run(int argc, char** argv) {
  const std::string name = app_->get_name();
  try {
    app_->parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app_->exit(error);
    fmt::print(stderr, "{}: {}\nRun with --help for the options.\n", name,
               shared_->Explain(error, {argv, static_cast<size_t>(argc)}));
    return 2;
  }
  Status status;
  try {
    status = shared_->action();
  } catch (const std::system_error&) {  // From fmt::print.
    if (std::ferror(stdout) == 0) throw;
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    status.Update(absl::DataLossError("cannot write to standard output"));
  }
  if (!status.ok()) fmt::print(stderr, "{}: {}\n", name, MessageOf(status));
  return status.ok() ? 0 : 1;
}

}  // namespace noma
