#include "testing/scratch.hpp"

#include <fmt/core.h>
#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "assay/base/check.hpp"
#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

namespace assay::testing {

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "assay-test-XXXXXX") {
  ASSAY_CHECK(mkdtemp(folder_.data()) != nullptr);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::path(const std::string& name) const {
  return name.empty() ? folder_ : folder_ + "/" + name;
}

std::string Scratch::write(const std::string& name, std::string_view content) const {
  std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string Scratch::read(const std::string& name) const {
  return must(read_file(path(name)));
}

Outcome Scratch::shell(const std::string& script, std::string_view input) const {
  write(".stdin", input);
  const std::string command = fmt::format(
      "cd {} && PATH={}:\"$PATH\" XDG_DATA_HOME=\"$PWD/.data\" sh -c {} <.stdin >.stdout 2>.stderr",
      shell_quote(folder_), shell_quote(build_path("bin")), shell_quote(script));
  const int status = std::system(command.c_str());
  return {.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          .out = read(".stdout"),
          .err = read(".stderr")};
}

Outcome Scratch::assay(const std::vector<std::string>& arguments, std::string_view input) const {
  std::string script = "assay";
  for (const std::string& argument : arguments) {
    script += " " + shell_quote(argument);
  }
  return shell(script, input);
}

}  // namespace assay::testing
