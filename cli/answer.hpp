#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "assay/base/result.hpp"
#include "cli/command.hpp"

namespace assay::cli {

// What a command has to say, for people or as one JSON object.
struct Answer {
  // In text, a line of words for each row. In JSON, an array of objects.
  struct Table {
    std::string name;
    std::vector<std::string> columns;
    std::vector<std::vector<std::string>> rows;
    // For a table too long to hold: further rows, made as they are printed.
    std::size_t made_row_count = 0;
    std::function<Result<std::vector<std::string>>(std::size_t)> make_row;  // Empty is no row.
  };

  std::vector<Table> tables;
  // In text, the lines "name: value" that follow the tables.
  std::vector<std::pair<std::string, std::string>> fields;

  void add(std::string name, std::string value) {
    fields.emplace_back(std::move(name), std::move(value));
  }
};

void add_json_option(Command& command, bool& json);
Result<Exit> print(const Answer& answer, bool json);
// The lines "name: count", or one JSON object of numbers.
Result<Exit> print_counts(bool json,
                          const std::vector<std::pair<std::string, std::uint64_t>>& counts);

}  // namespace assay::cli
