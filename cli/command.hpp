#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "assay/base/result.hpp"

// Commands describe themselves as plain data, and only parser.cpp includes CLI11, whose header
// would otherwise cost every command several seconds of build time.
namespace assay::cli {

// An Error, from bad usage, bad input or the system, exits with 2.
enum class Exit { success = 0, negative_verdict = 1 };

// A flag ("--json"), an option ("-o,--out") or a positional argument ("FILE").
struct Option {
  using Target =
      std::variant<bool*, std::string*, std::optional<std::string>*, std::vector<std::string>*,
                   std::uint64_t*, std::optional<std::uint64_t>*, double*, std::optional<double>*>;

  std::string names;
  Target target;  // What it holds beforehand is the default.
  std::string help;
  std::string value_name;  // Such as "DIR".
  bool required = false;
  std::vector<std::string> choices;
};

class Command {
 public:
  // A value that lives as long as the command, for its options to point into.
  template <class Settings>
  Settings& settings() {
    const auto owned = std::make_shared<Settings>();
    settings_.push_back(owned);
    return *owned;
  }

  void add(Option option) { options_.push_back(std::move(option)); }
  // A whole command line, shown at the end of --help.
  void example(std::string line) { examples_.push_back(std::move(line)); }
  // What to do next after an error of that kind which does not say so itself. The first given wins.
  void advise(Errc kind, std::string advice) { advice_.emplace_back(kind, std::move(advice)); }
  // A command with no action is a group of the commands registered under its name.
  void on_run(std::function<Result<Exit>()> action) { action_ = std::move(action); }

  const std::vector<Option>& options() const { return options_; }
  const std::vector<std::string>& examples() const { return examples_; }
  const std::function<Result<Exit>()>& action() const { return action_; }
  Error advised(Error error) const;

 private:
  std::vector<std::shared_ptr<void>> settings_;
  std::vector<Option> options_;
  std::vector<std::string> examples_;
  std::vector<std::pair<Errc, std::string>> advice_;
  std::function<Result<Exit>()> action_;
};

// Each command's file ends with one of these:
//   const Registration kImport("proto import", "Put every expression of a file", define);
struct Registration {
  Registration(std::string_view command_path, std::string_view one_line,
               void (*definition)(Command&) = nullptr);

  // With its options and examples, and its settings at their defaults.
  Command command() const;

  std::string_view path;
  std::string_view summary;
  void (*define)(Command&);
};

std::vector<const Registration*>& registrations();
// The commands of a group, or with an empty path those at the top.
std::vector<const Registration*> commands_under(std::string_view path);

// The running command line, quoted for sh, with "assay" as its first word.
std::string& command_line();

}  // namespace assay::cli
