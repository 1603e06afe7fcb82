#pragma once

#include <string>

#include "conformance/generator.hpp"
#include "conformance/oracles/prototypes.hpp"

// The inputs of the `proto` suite. Each has `expressions`, as proto.check takes them. One for
// proto.publish adds `peer`, `name`, `mutable_members` and `layout`, and there a base or a value
// may end in " -mutable".
namespace assay::conformance::prototypes {

KnowledgeBase from_json(const Json& expressions);
Json to_json(const KnowledgeBase& expressions);

// The file that a publishing input stands for.
std::string import_text(const Json& input);

// Any candidate will do, for the oracle can judge whatever the expressions are.
void shrink_input(Shrinks& shrinks);

enum class Shape {
  small,   // Up to a dozen expressions, with every construct of the language.
  wide,    // Many members, properties and values.
  deep,    // Long chains of bases.
  ladder,  // Each links to the one before in several ways, so that Tsize grows exponentially.
  huge,    // Thousands, in one chain or in many.
};

// Makes a consistent knowledge base something else, most of the time. The oracle has the last word.
enum class Damage {
  none,
  defines_p0,
  duplicate_id,
  missing_base,
  missing_value,
  base_cycle,
  any_inconsistency,
  malformation,
  unimportable,  // Any of the above, or what only a file can get wrong.
};

Generator knowledge_bases(Shape shape, Damage damage = Damage::none);

// Each of these is on in some inputs of a generator that allows it.
struct Liberties {
  bool mutable_links = false;
  bool odd_iris = false;
  bool layout = false;  // Line ends, white space and repeated lines.
};

Generator publications(Shape shape, Liberties liberties, Damage damage = Damage::none);

}  // namespace assay::conformance::prototypes
