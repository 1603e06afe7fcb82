#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>

// The blocks of docs/prototype-formats.md, for the oracles.
namespace assay::conformance::prototypes {

struct Object {
  std::string multihash;
  std::uint64_t tsize = 0;
  std::size_t block_bytes = 0;

  auto operator<=>(const Object&) const = default;
};

// Sorted by the bytes of their names, as dag-pb wants them.
using Links = std::map<std::string, Object>;

// One block, however large.
Object object(const std::string& data, const Links& links = {});

// The keys by which an object's links are divided among shards.
enum class Keys { refs, slots, names };
// The same object, in shards if it does not fit in a block.
Object sharded(const std::string& data, const Links& links, Keys keys);

template <class Objects>
Links numbered(const Objects& targets) {
  Links links;
  for (const Object& target : targets) {
    links.emplace(std::to_string(links.size() + 1), target);
  }
  return links;
}

std::string link_name(const std::string& iri);
std::string cid(const Object& target);

}  // namespace assay::conformance::prototypes
