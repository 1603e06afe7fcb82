#pragma once

#include <optional>
#include <string>
#include <vector>

#include "assay/prototypes/knowledge_base.hpp"
#include "cli/command.hpp"

namespace assay::cli {

// A knowledge base as text: FILE and --from.
struct TextInput {
  std::string file;
  std::optional<std::string> format;

  void add_to(Command& command);
  Result<proto::KnowledgeBase> read() const;

  // Names the file in an error that has a line.
  template <class T>
  Result<T> blame(Result<T> result) const {
    return result || result.error().line == 0 ? std::move(result)
                                              : in_file(name(), std::move(result));
  }
  std::string name() const;
};

// One entry of a file that has one a line.
struct ListEntry {
  std::string text;
  std::size_t line = 0;
};

// Leaves out blank lines and the spaces around each entry.
Result<std::vector<ListEntry>> read_list(const std::string& file);
// `error`, placed at the entry.
Failure fail_at(const std::string& file, const ListEntry& entry, Error error);

// A list of ids, each of which `base` must define.
Result<std::vector<std::string>> read_mutable_members(const std::string& file,
                                                      const proto::KnowledgeBase& base);

}  // namespace assay::cli
