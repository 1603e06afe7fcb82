#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "assay/base/bytes.hpp"
#include "reports/schema/conformance.hpp"

// The oracles of the IPFS suites are slow, plain readings of the specifications. They share nothing
// with impl/ipfs, and take only hashes, Ed25519 and the UTF-8 check from impl/base. This file has
// the encodings that the others build on.
namespace assay::conformance::ipld {

using reports::Clause;

inline const Clause kProtobuf{"Protocol Buffers, \"Encoding\"",
                              "https://protobuf.dev/programming-guides/encoding/"};
inline const Clause kNumericDomain{"IPLD, \"Numeric Domains: Size and Precision\"",
                                   "https://ipld.io/design/tricky-choices/numeric-domain/"};

// By kNumericDomain a library may refuse a larger integer, but must not round it.
constexpr std::uint64_t kPortableIntegerMax = (std::uint64_t{1} << 53) - 1;

// What the standards demand of a reader that is given some input.
class Standing {
 public:
  enum class Kind {
    valid,      // It must give the oracle's answer.
    refusable,  // It may refuse, but any answer must be the oracle's.
    open,       // It may do anything but crash.
    invalid,    // It must refuse.
  };

  void allow_refusal();
  // The first call of either settles the matter, and the oracle's answer then means nothing.
  void leave_open();
  void refuse(std::string flaw, Clause clause);

  Kind kind() const { return kind_; }
  bool settled() const { return kind_ >= Kind::open; }
  const std::string& flaw() const { return flaw_; }
  const Clause& clause() const { return clause_; }

 private:
  Kind kind_ = Kind::valid;
  std::string flaw_;
  Clause clause_;
};

// Reads from the front of some bytes. Reading past their end is the flaw `cut_short`.
class Cursor {
 public:
  Cursor(ByteView bytes, Standing& standing, std::string cut_short, Clause clause)
      : rest_(bytes),
        standing_(standing),
        cut_short_(std::move(cut_short)),
        clause_(std::move(clause)) {}

  Standing& standing() const { return standing_; }
  ByteView rest() const { return rest_; }
  bool more() const { return !rest_.empty() && !standing_.settled(); }

  Bytes take(std::uint64_t count);
  unsigned byte();
  // As protobuf and CAR have it: padding is tolerated.
  std::uint64_t leb128();
  // As the multiformats have it: minimal, and of 9 bytes at most.
  std::uint64_t varint();

 private:
  std::vector<unsigned> septets();

  ByteView rest_;
  Standing& standing_;
  std::string cut_short_;
  Clause clause_;
};

Bytes varint(std::uint64_t number);
// `content` after its length.
Bytes with_length(ByteView content);

enum WireType : unsigned { kVarint = 0, kFixed64 = 1, kBytes = 2, kFixed32 = 5 };

struct Field {
  std::uint64_t number = 0;
  unsigned wire_type = kVarint;
  std::uint64_t integer = 0;
  Bytes content;

  bool is(std::uint64_t field, WireType type) const { return number == field && wire_type == type; }
};

std::vector<Field> read_protobuf(ByteView message, Standing& standing);
Bytes integer_field(std::uint64_t number, std::uint64_t integer);
Bytes bytes_field(std::uint64_t number, ByteView content);

struct Cbor {
  enum Major : unsigned { natural, negative, bytes, text, array, map, tag, simple };

  Major major = natural;
  std::uint64_t argument = 0;
  Bytes content;
  std::vector<Cbor> items;  // A map's keys and values alternate.

  // Null unless this is a map with such a key.
  const Cbor* find(std::string_view key) const;
};

// Anything but strict dag-cbor is left open, as decoders differ on it.
Cbor read_dag_cbor(ByteView block, Standing& standing);

Bytes cbor_head(Cbor::Major major, std::uint64_t argument);
Bytes cbor_string(Cbor::Major major, ByteView content);
Bytes cbor_link(ByteView cid);
// Each of `items` and of the entries' values is encoded already. Keys are put in dag-cbor's order.
Bytes cbor_array(const std::vector<Bytes>& items);
Bytes cbor_map(std::vector<std::pair<std::string, Bytes>> entries);

}  // namespace assay::conformance::ipld
