#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace assay::testing {

struct Outcome {
  int status = 0;  // 128 plus the signal's number if one ended the program.
  std::string out;
  std::string err;
};

// A temporary folder, removed with the object, in which a test can run programs as a user would.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string path(const std::string& name = "") const;
  // Returns the file's full path.
  std::string write(const std::string& name, std::string_view content) const;
  std::string read(const std::string& name) const;

  // Runs `script` with sh in this folder. The built programs are on PATH, and the default store
  // lies in this folder.
  Outcome shell(const std::string& script, std::string_view input = "") const;
  Outcome assay(const std::vector<std::string>& arguments, std::string_view input = "") const;

 private:
  std::string folder_;
};

}  // namespace assay::testing
