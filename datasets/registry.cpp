#include "datasets/registry.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assay/base/text.hpp"

namespace assay::datasets {
namespace {

std::vector<const Generator*>& registered() {
  static std::vector<const Generator*> all;
  return all;
}

}  // namespace

Generator::Generator(std::string_view data_set, std::string_view meaning,
                     std::uint64_t largest_size, Function function)
    : name(data_set), summary(meaning), size_max(largest_size), run(function) {
  registered().insert(std::ranges::upper_bound(registered(), name, {}, &Generator::name), this);
}

const std::vector<const Generator*>& generators() {
  return registered();
}

Result<Generated> generate(std::string_view name, const Request& request) {
  const auto found = std::ranges::find(generators(), name, &Generator::name);
  if (found == generators().end()) {
    return fail(
        Errc::not_found,
        fmt::format("there is no data set {}; `assay generate --list` shows them", quote(name)));
  }
  const Generator& generator = **found;
  if (request.size > generator.size_max) {
    return fail(Errc::limit_exceeded, fmt::format("{} takes a size of at most {} ({})", name,
                                                  generator.size_max, generator.summary));
  }
  return generator.run(request);
}

}  // namespace assay::datasets
