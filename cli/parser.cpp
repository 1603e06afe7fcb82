#include "cli/parser.hpp"

#include <CLI/CLI.hpp>

#include <charconv>
#include <cmath>
#include <cstdio>
#include <map>

#include "assay/base/internal/advice.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "assay/base/version.hpp"
#include "cli/command.hpp"

namespace assay::cli {
namespace {

void store(const std::string& text, std::string& target) {
  target = text;
}

void store(const std::string& text, std::vector<std::string>& target) {
  target.push_back(text);
}

// CLI11's own conversion would read "-1" as a huge count and "010" as eight.
template <class Number>
  requires std::is_arithmetic_v<Number>
void store(const std::string& text, Number& target) {
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), target);
  const auto value = static_cast<double>(target);
  if (problem != std::errc() || end != text.data() + text.size() || !std::isfinite(value) ||
      value < 0) {
    const std::string kind = std::is_integral_v<Number> ? "a whole number" : "a number";
    throw CLI::ValidationError(quote(text) + " is not " + kind + " of 0 or more");
  }
}

template <class Value>
void store(const std::string& text, std::optional<Value>& target) {
  store(text, target.emplace());
}

CLI::Option* add_option(CLI::App& app, const Option& option, bool* target) {
  return app.add_flag_callback(
      option.names, [target] { *target = true; }, option.help);
}

template <class Value>
CLI::Option* add_option(CLI::App& app, const Option& option, Value* target) {
  const auto store_all = [target, names = option.names](const CLI::results_t& texts) {
    try {
      for (const std::string& text : texts) {
        store(text, *target);
      }
    } catch (const CLI::ValidationError& error) {
      throw CLI::ValidationError(names, error.what());
    }
    return true;
  };
  CLI::Option* added = app.add_option(option.names, store_all, option.help);
  added->type_name(option.value_name);
  if constexpr (std::is_same_v<Value, std::vector<std::string>>) {
    const bool positional = !option.names.starts_with('-');
    added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    added->expected(1, positional ? -1 : 1)->allow_extra_args(positional);
  } else if constexpr (std::is_same_v<Value, std::optional<std::string>>) {
    // A value whose name is in brackets may be left out, and is then empty.
    if (option.value_name.starts_with('[') && option.value_name.ends_with(']')) {
      added->expected(0, 1);
    }
  } else if constexpr (std::is_arithmetic_v<Value> || std::is_same_v<Value, std::string>) {
    if (!option.required) {
      added->default_str(CLI::detail::to_string(*target));
    }
  }
  return added;
}

void describe(CLI::App& app, const Command& command) {
  for (const Option& option : command.options()) {
    const auto add = [&](auto* target) { return add_option(app, option, target); };
    CLI::Option* added = std::visit(add, option.target)->required(option.required);
    if (!option.choices.empty()) {
      added->check(CLI::IsMember(option.choices));
    }
  }
  std::string footer = command.examples().empty() ? "" : "Examples:";
  for (const std::string& example : command.examples()) {
    footer += "\n  " + example;
  }
  app.footer(footer);
}

class Program {
 public:
  // Defining every command takes a millisecond, so if `first_word` is one, the rest are left out.
  explicit Program(std::string_view first_word)
      : root_("A test bench for content-addressed linked data.", "assay") {
    root_.set_version_flag("--version", "assay " + std::string(version()));
    root_.require_subcommand(0, 1);
    root_.footer("Examples:\n  assay all\n  assay conform --help");
    // In this order a group comes before its commands.
    std::ranges::sort(registrations(), {}, &Registration::path);
    const bool is_command =
        std::ranges::count(registrations(), first_word, &Registration::path) > 0;
    for (const Registration* registration : registrations()) {
      if (!is_command || registration->path.starts_with(first_word)) {
        add(*registration);
      }
    }
  }

  int run(int argc, char** argv) {
    try {
      root_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return root_.exit(request);
    } catch (const CLI::ParseError& error) {
      return give_up({.message = error.what()}, path_of(chosen()));
    }
    const Command& command = commands_[chosen()];
    if (!command.action()) {
      std::fputs(root_.help().c_str(), stderr);
      return kCouldNotRun;
    }
    const Result<Exit> exit = command.action()();
    return exit ? static_cast<int>(*exit)
                : give_up(command.advised(exit.error()), path_of(chosen()));
  }

 private:
  void add(const Registration& registration) {
    const std::vector<std::string> words = CLI::detail::split(std::string(registration.path), ' ');
    CLI::App* parent = words.size() == 1 ? &root_ : root_.get_subcommand(words.front());
    CLI::App* app = parent->add_subcommand(words.back(), std::string(registration.summary));
    const Command& command = commands_[app] = registration.command();
    describe(*app, command);
    // A group shows an example of each of its commands.
    if (parent != &root_ && !command.examples().empty()) {
      const std::string earlier = parent->get_footer();
      parent->footer((earlier.empty() ? "Examples:" : earlier) + "\n  " +
                     command.examples().front());
    }
  }

  const CLI::App* chosen() const {
    const CLI::App* app = &root_;
    while (!app->get_subcommands().empty()) {
      app = app->get_subcommands().front();
    }
    return app;
  }

  static std::string path_of(const CLI::App* app) {
    const CLI::App* parent = app->get_parent();
    return parent == nullptr ? app->get_name() : path_of(parent) + " " + app->get_name();
  }

  CLI::App root_;
  std::map<const CLI::App*, Command> commands_;
};

}  // namespace

int parse_and_run(int argc, char** argv) {
  command_line() = "assay";
  for (int i = 1; i < argc; ++i) {
    command_line() += " " + shell_quote(argv[i]);
  }
  return Program(argc > 1 ? argv[1] : "").run(argc, argv);
}

}  // namespace assay::cli
