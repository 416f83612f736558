#include "lib/program/command_line.h"

#include <cstdio>
#include <cstdlib>

#include <CLI/CLI.hpp>
#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

namespace noma {
namespace {

std::string VariableFor(const std::string& long_name) {
  return "NOMA_" + absl::AsciiStrToUpper(absl::StrReplaceAll(long_name, {{"-", "_"}}));
}

// CLI11 lets a file beat the environment. Dropping what the environment sets turns that around.
class FileBelowEnvironment : public CLI::ConfigTOML {
 public:
  std::vector<CLI::ConfigItem> from_config(std::istream& input) const override {
    constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
    std::string text(std::istreambuf_iterator<char>(input), {});
    if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
    std::istringstream clean(text);
    std::vector<CLI::ConfigItem> items = CLI::ConfigTOML::from_config(clean);
    std::erase_if(items, [](const CLI::ConfigItem& item) {
      const char* const value = std::getenv(VariableFor(item.name).c_str());
      return value != nullptr && *value != '\0';
    });
    return items;
  }
};

class ShortHelp : public CLI::Formatter {
 public:
  ShortHelp() { column_width(34); }

  std::string make_option_opts(const CLI::Option* option) const override {
    if (option->get_items_expected_max() == 0 || option->get_positional()) return "";
    if (option->get_required()) return " VALUE (required)";
    return option->get_default_str().empty() ? " VALUE" : " [" + option->get_default_str() + "]";
  }
};

}  // namespace

struct Command::Shared {
  CLI::App root;
  CLI::Option* last_option = nullptr;
  std::function<Status()> action;

  void Adopt(CLI::Option* option) {
    last_option = option;
    if (!option->get_lnames().empty()) option->envname(VariableFor(option->get_lnames().front()));
  }
};

Command& Command::Add(const std::string& name, bool& variable, const std::string& help) {
  shared_->Adopt(app_->add_flag(name, variable, help));
  return *this;
}

Command& Command::Add(const std::string& name, std::vector<std::string>& values,
                      const std::string& help) {
  shared_->Adopt(app_->add_option(name, values, help)->allow_extra_args(!name.starts_with("--")));
  return *this;
}

Command& Command::Add(const std::string& name, const std::string& default_text,
                      const std::string& help, Parser parser) {
  const auto parse = [name, parser = std::move(parser)](const std::string& text) {
    const Status status = parser(text);
    if (!status.ok()) throw CLI::ValidationError(name, MessageOf(status));
  };
  shared_->Adopt(app_->add_option_function<std::string>(name, parse, help)
                     ->multi_option_policy(name.starts_with("--") ? CLI::MultiOptionPolicy::TakeLast
                                                                  : CLI::MultiOptionPolicy::Throw)
                     ->default_str(default_text));
  return *this;
}

Command& Command::Required() {
  shared_->last_option->required();
  return *this;
}

Command& Command::Section(const std::string& heading) {
  app_->option_defaults()->group(heading);
  return *this;
}

Command& Command::Footer(const std::string& text) {
  app_->footer(text);
  return *this;
}

Command Command::Subcommand(const std::string& name, const std::string& summary) {
  app_->require_subcommand(1);
  return {app_->add_subcommand(name, summary)->fallthrough(), shared_};
}

void Command::OnRun(std::function<Status()> action) {
  app_->callback([shared = shared_.get(), action = std::move(action)] { shared->action = action; });
}

Program::Program(const std::string& name, const std::string& summary)
    : Command(nullptr, std::make_shared<Shared>()) {
  app_ = &shared_->root;
  app_->name(name)->description(summary)->formatter(std::make_shared<ShortHelp>());
  app_->set_version_flag("--version", NOMA_VERSION);
  app_->config_formatter(std::make_shared<FileBelowEnvironment>());
  app_->allow_config_extras(CLI::config_extras_mode::error);
  const char* const config_from_environment = std::getenv("NOMA_CONFIG");
  const std::string config = config_from_environment != nullptr ? config_from_environment : "";
  app_->set_config("--config", config,
                   "File of 'option = value' lines. Each --an-option is also NOMA_AN_OPTION in the "
                   "environment",
                   /*config_required=*/!config.empty());
}

int Program::Run(int argc, char** argv) {
  const std::string name = app_->get_name();
  try {
    app_->parse(argc, argv);
  } catch (const CLI::ConfigError& error) {
    const std::string cause =
        absl::StrReplaceAll(error.what(), {{"INI was not able to parse", "there is no option"}});
    fmt::print(stderr, "{}: {}: {}\n", name, app_->get_config_ptr()->as<std::string>(), cause);
    return 2;
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app_->exit(error);
    // A misspelt flag explains a missing one better than the other way round.
    const std::vector<std::string> unknown = app_->remaining(/*recurse=*/true);
    fmt::print(stderr, "{}: {}\nRun with --help for the options.\n", name,
               unknown.empty() ? error.what() : "unknown argument " + Quoted(unknown.front()));
    return 2;
  }
  const Status status = shared_->action();
  if (!status.ok()) fmt::print(stderr, "{}: {}\n", name, MessageOf(status));
  return status.ok() ? 0 : 1;
}

}  // namespace noma
