#include "cli/command.hpp"

#include "assay/base/internal/advice.hpp"

namespace assay::cli {

Error Command::advised(Error error) const {
  // Advice on syntax is about a file's content, and advice on what is not found is not about files.
  const bool is_about_file = !error.file.empty();
  if (error.code == (is_about_file ? Errc::not_found : Errc::bad_syntax)) {
    return error;
  }
  for (const auto& [kind, advice] : advice_) {
    if (kind == error.code) {
      add_advice(error, advice);
    }
  }
  return error;
}

Registration::Registration(std::string_view command_path, std::string_view one_line,
                           void (*definition)(Command&))
    : path(command_path), summary(one_line), define(definition) {
  registrations().push_back(this);
}

std::vector<const Registration*>& registrations() {
  static std::vector<const Registration*> all;
  return all;
}

Command Registration::command() const {
  Command defined;
  if (define != nullptr) {
    define(defined);
  }
  return defined;
}

std::vector<const Registration*> commands_under(std::string_view path) {
  std::vector<const Registration*> children = registrations();
  std::erase_if(children, [path](const Registration* each) {
    const std::size_t space = each->path.find(' ');
    return each->path.substr(0, space == std::string_view::npos ? 0 : space) != path;
  });
  return children;
}

std::string& command_line() {
  static std::string line;
  return line;
}

}  // namespace assay::cli
