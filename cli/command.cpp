#include "cli/command.hpp"

namespace assay::cli {

Registration::Registration(std::string_view command_path, std::string_view one_line,
                           void (*definition)(Command&))
    : path(command_path), summary(one_line), define(definition) {
  registrations().push_back(this);
}

std::vector<const Registration*>& registrations() {
  static std::vector<const Registration*> all;
  return all;
}

std::string& command_line() {
  static std::string line;
  return line;
}

}  // namespace assay::cli
