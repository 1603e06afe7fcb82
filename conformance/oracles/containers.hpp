#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "assay/base/bytes.hpp"
#include "conformance/json.hpp"

// ERIS, S-expressions and Ed25519 written plainly over libsodium, with ways to get each wrong.
namespace assay::conformance::dmc {

std::string base32(ByteView bytes);
// Lenient: it is for vector files and our own output.
Bytes unbase32(std::string_view text);

struct ErisRecipe {
  std::size_t block_size = 1024;
  Bytes secret = Bytes(32, '\0');
  bool draft = false;  // ERIS 0.2.
  // May change each node before it is encrypted. Leaves are at level 0.
  std::function<void(Bytes& node, std::size_t level, bool last)> tamper;
};

struct ErisEncoding {
  Bytes capability;
  Json blocks = Json::object();  // As requests have them.

  std::string urn() const;
};

ErisEncoding eris(Bytes content, const ErisRecipe& recipe);
// A tree of 1 KiB blocks in which every node repeats one child, so that it has 16^levels leaves.
ErisEncoding eris_bomb(std::size_t levels);

// `size` bytes that depend only on `seed`.
Bytes noise(std::size_t size, std::uint64_t seed);

std::string atom(std::string_view text);
std::string literal(std::string_view lexical_form, std::string_view datatype);
// Sorts the statements, and drops repeats.
Bytes graph(std::vector<std::string> statements);

struct Signed {
  Bytes public_key;
  Bytes signature;
};
Signed sign(ByteView seed, ByteView message);

// The point [multiple]B + [torsion]T, where T has order 8.
struct Point {
  std::uint64_t multiple = 0;
  unsigned torsion = 0;
};
Bytes encode(const Point& point);
// The other spellings of a point that lax decoders take: y + p, or a sign on x = 0.
std::vector<Bytes> odd_encodings(const Point& point);

// Knowing both logarithms, one can make S so that [8][S]B = [8]R + [8][k]A for any A and R.
struct CraftedSignature {
  Bytes signature;
  bool holds_without_cofactor = false;  // With k reduced modulo the group's order.
};
CraftedSignature craft_signature(const Point& key, ByteView key_bytes, const Point& commitment,
                                 ByteView commitment_bytes, ByteView message);

// Adds `times` the group's order to S.
Bytes with_unreduced_scalar(Bytes signature, unsigned times);
Bytes with_reduced_scalar(ByteView signature);

}  // namespace assay::conformance::dmc
