#pragma once

#include <array>
#include <string_view>

#include "assay/prototypes/mapping.hpp"

namespace assay::node {

// How a node resolves a knowledge base. All strategies give the same answer, from one version of
// each peer's directory: where a name is looked up again, the first answer stands.
struct Strategy {
  std::string_view name;
  // Whether each member listed through a tunnel costs an uncached lookup, one after another.
  // Otherwise each name is looked up once.
  bool looks_up_each_member = false;
  // Whether every block is asked for as soon as a link to it is seen, and a peer is sought while
  // its name is looked up. Otherwise each lookup or block waits for the one before.
  bool pipelined = true;
  // The one that the publisher used.
  proto::Mapping mapping = proto::Mapping::standard;
};

inline constexpr Strategy kDefaultStrategy = {"default", false, true};
// Hüser, "Prototypes on IPFS", sections 6.7 and 7.4.
inline constexpr Strategy kThesisStrategy = {"thesis", true, false};

// The last two differ from the default in one way each, to show what that way costs.
inline constexpr std::array<Strategy, 4> kStrategies = {{
    kDefaultStrategy,
    kThesisStrategy,
    {"lookup-per-member", true, true},
    {"block-by-block", false, false},
}};

// When a knowledge base's expressions reach the DHT. Both ways end in the same directory.
enum class Publishing {
  batch,   // Once, after the last.
  direct,  // After each, as in table 4 of the thesis.
};

// Which blocks get a provider record.
enum class Announcing {
  roots,  // Whoever has a root is taken to have what it reaches.
  every_block,
};

}  // namespace assay::node
