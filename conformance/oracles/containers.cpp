#include "conformance/oracles/containers.hpp"

#include <sodium.h>

#include <algorithm>

#include "assay/base/check.hpp"

namespace assay::conformance::dmc {
namespace {

constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
constexpr std::string_view kOrderEightPoint =
    "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05";
constexpr std::string_view kGroupOrder =
    "edd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010";

// For libsodium to write into.
std::uint8_t* into(Bytes& bytes) {
  static const bool started = sodium_init() >= 0;
  ASSAY_CHECK(started);
  return reinterpret_cast<std::uint8_t*>(bytes.data());
}

Bytes digest(ByteView message, ByteView key = {}) {
  Bytes out(32, '\0');
  crypto_generichash(into(out), out.size(), unsigned_data(message), message.size(),
                     unsigned_data(key), key.size());
  return out;
}

Bytes little_endian(std::uint64_t number) {
  Bytes bytes(32, '\0');
  for (std::size_t i = 0; i < sizeof(number); ++i) {
    bytes[i] = static_cast<char>(number >> (8 * i));
  }
  return bytes;
}

Bytes reduced(Bytes wide) {
  wide.resize(64);
  Bytes scalar(32, '\0');
  crypto_core_ed25519_scalar_reduce(into(scalar), unsigned_data(wide));
  return scalar;
}

// Returns the pairs of the blocks that it makes.
Bytes seal_level(Bytes plain, std::size_t level, const ErisRecipe& recipe, Json& blocks) {
  const std::size_t size = recipe.block_size;
  plain.resize((plain.size() + size - 1) / size * size);
  const bool like_a_leaf = level == 0 || recipe.draft;
  Bytes nonce(12, '\0');
  nonce[0] = static_cast<char>(like_a_leaf ? 0 : level);
  Bytes pairs;
  for (std::size_t start = 0; start < plain.size(); start += size) {
    Bytes node = plain.substr(start, size);
    if (recipe.tamper) {
      recipe.tamper(node, level, start + size == plain.size());
    }
    const Bytes key = digest(node, like_a_leaf ? ByteView(recipe.secret) : ByteView());
    crypto_stream_chacha20_ietf_xor(into(node), unsigned_data(node), node.size(),
                                    unsigned_data(nonce), unsigned_data(key));
    const Bytes reference = digest(node);
    blocks[to_hex(reference)] = to_base64(node);
    pairs += reference + key;
  }
  return pairs;
}

}  // namespace

std::string base32(ByteView bytes) {
  std::string text;
  for (std::size_t bit = 0; bit < bytes.size() * 8; bit += 5) {
    const std::size_t at = bit / 8;
    const unsigned next = at + 1 < bytes.size() ? unsigned_data(bytes)[at + 1] : 0;
    text += kDigits[((unsigned_data(bytes)[at] * 256U + next) >> (11 - bit % 8)) % 32];
  }
  return text;
}

Bytes unbase32(std::string_view text) {
  Bytes bytes;
  std::size_t window = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    window = window * 32 + kDigits.find(text[i]);
    if (const std::size_t spare = (i + 1) * 5 % 8; spare < 5) {
      bytes += static_cast<char>(window >> spare);
    }
  }
  return bytes;
}

std::string ErisEncoding::urn() const {
  return (unsigned_data(capability)[0] <= 1 ? "urn:erisx2:" : "urn:eris:") + base32(capability);
}

ErisEncoding eris(Bytes content, const ErisRecipe& recipe) {
  ErisEncoding encoding;
  content += '\x80';
  std::size_t level = 0;
  Bytes pairs = seal_level(std::move(content), level, recipe, encoding.blocks);
  while (pairs.size() > 64) {
    pairs = seal_level(pairs, ++level, recipe, encoding.blocks);
  }
  const bool small = recipe.block_size == 1024;
  const int size_code = recipe.draft ? (small ? 0 : 1) : (small ? 10 : 15);
  encoding.capability = Bytes{static_cast<char>(size_code), static_cast<char>(level)} + pairs;
  return encoding;
}

ErisEncoding eris_bomb(std::size_t levels) {
  ErisEncoding encoding;
  Bytes pair = seal_level("\x80", 0, {}, encoding.blocks);
  for (std::size_t level = 1; level <= levels; ++level) {
    Bytes node;
    while (node.size() < 1024) {
      node += pair;
    }
    pair = seal_level(node, level, {}, encoding.blocks);
  }
  encoding.capability = Bytes{10, static_cast<char>(levels)} + pair;
  return encoding;
}

Bytes noise(std::size_t size, std::uint64_t seed) {
  Bytes bytes(size, '\0');
  randombytes_buf_deterministic(into(bytes), size, unsigned_data(little_endian(seed)));
  return bytes;
}

std::string atom(std::string_view text) {
  return std::to_string(text.size()) + ":" + std::string(text);
}

std::string literal(std::string_view lexical_form, std::string_view datatype) {
  return "(1:l" + atom(lexical_form) + atom(datatype) + ")";
}

Bytes graph(std::vector<std::string> statements) {
  std::ranges::sort(statements);
  Bytes bytes = "(3:rdf";
  for (std::size_t i = 0; i < statements.size(); ++i) {
    bytes += i > 0 && statements[i] == statements[i - 1] ? "" : statements[i];
  }
  return bytes + ")";
}

Signed sign(ByteView seed, ByteView message) {
  Signed made{Bytes(32, '\0'), Bytes(64, '\0')};
  Bytes secret(64, '\0');
  crypto_sign_seed_keypair(into(made.public_key), into(secret), unsigned_data(seed));
  crypto_sign_detached(into(made.signature), nullptr, unsigned_data(message), message.size(),
                       unsigned_data(secret));
  return made;
}

Bytes encode(const Point& point) {
  Bytes bytes = little_endian(1);  // The identity.
  if (point.multiple != 0) {
    ASSAY_CHECK(crypto_scalarmult_ed25519_base_noclamp(
                    into(bytes), unsigned_data(little_endian(point.multiple))) == 0);
  }
  const Bytes torsion = *from_hex(kOrderEightPoint);
  for (unsigned i = 0; i < point.torsion; ++i) {
    ASSAY_CHECK(
        crypto_core_ed25519_add(into(bytes), unsigned_data(bytes), unsigned_data(torsion)) == 0);
  }
  return bytes;
}

std::vector<Bytes> odd_encodings(const Point& point) {
  if (point.multiple != 0 || point.torsion % 2 != 0) {
    return {};
  }
  const auto near_p = [](char low, bool sign) {
    return low + Bytes(30, '\xff') + (sign ? '\xff' : '\x7f');
  };
  Bytes bytes = encode(point);
  const bool sign = (bytes.back() & 0x80) != 0;
  if (point.torsion % 4 != 0) {
    return {near_p('\xed', sign)};  // y = 0
  }
  bytes.back() = static_cast<char>(bytes.back() | 0x80);
  if (point.torsion == 4) {
    return {bytes};  // y = -1
  }
  return {bytes, near_p('\xee', false), near_p('\xee', true)};  // y = 1
}

CraftedSignature craft_signature(const Point& key, ByteView key_bytes, const Point& commitment,
                                 ByteView commitment_bytes, ByteView message) {
  const Bytes hashed = Bytes(commitment_bytes).append(key_bytes).append(message);
  Bytes hash(64, '\0');
  crypto_hash_sha512(into(hash), unsigned_data(hashed), hashed.size());
  const Bytes challenge = reduced(hash);
  Bytes scalar(32, '\0');
  crypto_core_ed25519_scalar_mul(into(scalar), unsigned_data(challenge),
                                 unsigned_data(little_endian(key.multiple)));
  crypto_core_ed25519_scalar_add(into(scalar), unsigned_data(scalar),
                                 unsigned_data(little_endian(commitment.multiple)));
  const unsigned leftover = commitment.torsion + unsigned_data(challenge)[0] * key.torsion;
  return {Bytes(commitment_bytes) + scalar, leftover % 8 == 0};
}

Bytes with_unreduced_scalar(Bytes signature, unsigned times) {
  const Bytes order = *from_hex(kGroupOrder);
  for (unsigned i = 0; i < times; ++i) {
    sodium_add(into(signature) + 32, unsigned_data(order), order.size());
  }
  return signature;
}

Bytes with_reduced_scalar(ByteView signature) {
  return Bytes(signature.substr(0, 32)) + reduced(Bytes(signature.substr(32)));
}

}  // namespace assay::conformance::dmc
