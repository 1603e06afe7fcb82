// The man page and shell completion, both made from the commands' own descriptions.

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include "assay/base/file.hpp"
#include "assay/base/version.hpp"
#include "cli/command.hpp"
#include "reports/format.hpp"

namespace assay::cli {
namespace {

bool is_positional(const Option& option) {
  return !option.names.starts_with('-');
}

std::vector<std::string> names_of(const Option& option) {
  return absl::StrSplit(option.names, ',');
}

std::string roff(std::string_view text) {
  return "\\&" +
         absl::StrReplaceAll(std::string(text), {{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}});
}

std::string man_section(const Registration& registration) {
  const Command command = registration.command();
  std::string usage = "assay " + std::string(registration.path);
  std::string options;
  for (const Option& option : command.options()) {
    if (is_positional(option)) {
      usage += fmt::format(fmt::runtime(option.required ? " {}" : " [{}]"), option.names);
    }
    const std::string value =
        option.choices.empty() ? option.value_name : reports::join(option.choices, "|");
    options += fmt::format(".TP\n.B {}\n{}\n",
                           roff(reports::join({reports::join(names_of(option), ", "), value}, " ")),
                           roff(option.help));
  }
  std::string text =
      fmt::format(".SS {}\n{}.\n{}", roff(usage), roff(registration.summary), options);
  for (const std::string& example : command.examples()) {
    text += fmt::format(".PP\n.B {}\n", roff("$ " + example));
  }
  return text;
}

Result<Exit> print_manual() {
  std::string text = fmt::format(R"(.TH ASSAY 1 "" "Assay {}"
.nh
.ad l
.SH NAME
assay \- a test bench for content\-addressed linked data
.SH SYNOPSIS
.B assay
.I COMMAND
.RI [ OPTION ]...
.SH DESCRIPTION
Assay tells whether an implementation is right, how fast it is, and how it behaves in a swarm.
Data goes to standard output, and progress to standard error.
A file that is left out, or given as \-, is standard input.
The guides are in share/doc/assay, and sample files in share/assay/examples.
.SH EXIT STATUS
0 for success, 1 for a negative verdict, and 2 for bad usage or input.
.SH COMMANDS
)",
                                 version());
  for (const Registration* registration : registrations()) {
    text += man_section(*registration);
  }
  ASSAY_TRY(write_stdout(text));
  return Exit::success;
}

// What can follow `path`: its commands, or else its options and fixed words.
std::vector<std::string> words_after(std::string_view path, const Command& command) {
  std::vector<std::string> words = {"--help"};
  for (const Registration* child : commands_under(path)) {
    words.emplace_back(child->path.substr(child->path.rfind(' ') + 1));
  }
  for (const Option& option : command.options()) {
    const std::vector<std::string> more = is_positional(option) ? option.choices : names_of(option);
    words.insert(words.end(), more.begin(), more.end());
  }
  return words;
}

// A `case` takes its first match, so a command comes before its group.
std::string bash_completion() {
  std::string cases;
  for (const Registration* registration : registrations()) {
    const Command command = registration->command();
    std::string own;
    for (const Option& option : command.options()) {
      if (!option.choices.empty() && !is_positional(option)) {
        own += fmt::format("    '{} '*'{} ') words='{}' ;;\n", registration->path,
                           names_of(option).back(), reports::join(option.choices, " "));
      }
    }
    own += fmt::format("    '{} '*) words='{}' ;;\n", registration->path,
                       reports::join(words_after(registration->path, command), " "));
    cases.insert(0, own);
  }
  return fmt::format(R"sh(_assay() {{
  local words typed='' index current=${{COMP_WORDS[COMP_CWORD]}}
  for ((index = 1; index < COMP_CWORD; ++index)); do typed+="${{COMP_WORDS[index]}} "; done
  case $typed in
{}    *) words='--version {}' ;;
  esac
  COMPREPLY=()
  for index in $(compgen -W "$words" -- "$current"); do
    # Where a file may stand, options are offered only after a dash.
    if [[ $current == -* || $index != -* ]]; then COMPREPLY+=("$index"); fi
  done
}}
complete -o default -F _assay assay
)sh",
                     cases, reports::join(words_after("", {}), " "));
}

Result<Exit> print_completion(const std::string& shell) {
  const std::string prelude = shell == "zsh" ? "autoload -U +X bashcompinit && bashcompinit\n" : "";
  ASSAY_TRY(write_stdout(prelude + bash_completion()));
  return Exit::success;
}

void define_manual(Command& command) {
  command.example("assay manual | man -l -");
  command.on_run(print_manual);
}

void define_completion(Command& command) {
  auto& shell = command.settings<std::string>();
  command.add({.names = "SHELL",
               .target = &shell,
               .help = "Which shell",
               .required = true,
               .choices = {"bash", "zsh"}});
  command.example("source <(assay completion bash)");
  command.on_run([&shell] { return print_completion(shell); });
}

const Registration kManual("manual", "Print the man page", define_manual);
const Registration kCompletion("completion", "Print a script that completes commands and options",
                               define_completion);

}  // namespace
}  // namespace assay::cli
