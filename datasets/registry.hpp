#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"

namespace assay::datasets {

// What `assay generate` asks for. A generator refuses an option that it has no use for.
struct Request {
  std::uint64_t size = 0;
  std::uint64_t seed = 1;
  std::optional<std::uint64_t> mutable_percent;
  std::optional<std::string> format;
};

struct Generated {
  std::string text;
  // Of a prototype data set: the ids that its knowledge base lists through a tunnel.
  std::optional<std::vector<std::string>> mutable_members;
};

// Defining one at namespace scope adds a data set to `assay generate`. The same request must give
// the same bytes on every machine.
struct Generator {
  using Function = Result<Generated> (*)(const Request&);

  // `meaning` says in one line what the data set is and what its size N counts.
  Generator(std::string_view data_set, std::string_view meaning, std::uint64_t largest_size,
            Function function);

  std::string_view name;
  std::string_view summary;
  std::uint64_t size_max;
  Function run;
};

// Sorted by name.
const std::vector<const Generator*>& generators();

// Fails for an unknown name or a size past the generator's limit.
Result<Generated> generate(std::string_view name, const Request& request);

}  // namespace assay::datasets
