#pragma once

#include <map>

#include "conformance/oracles/ipld_cid.hpp"

// dag-pb, CAR and UnixFS files, for the oracles.
namespace assay::conformance::ipld {

// A section of each specification, by its heading.
Clause dag_pb_clause(std::string_view heading);
Clause car_clause(std::string_view heading);
Clause unixfs_clause(std::string_view heading);

struct Link {
  Cid cid;
  std::optional<std::string> name;
  std::optional<std::uint64_t> tsize;

  // Its Hash, Name and Tsize, each as a protobuf field.
  std::vector<Bytes> fields() const;
};

struct Node {
  std::vector<Link> links;
  std::optional<Bytes> data;

  // Links stay in the order given.
  Bytes bytes() const;
};

Node read_dag_pb(ByteView block, Standing& standing);

struct Block {
  Cid cid;
  Bytes data;

  // False too if the oracle lacks the hash function.
  bool matches_its_cid() const { return digest_of(cid.hash, data) == cid.digest; }

  auto operator<=>(const Block&) const = default;
};

struct Archive {
  std::vector<Cid> roots;
  std::vector<Block> blocks;

  // The header and each section, without their lengths.
  std::vector<Bytes> parts() const;
  Bytes bytes() const;
};

// What the specification lists as unresolved is refusable, and so is a wrong hash.
Archive read_car(ByteView bytes, Standing& standing);

using Blocks = std::map<Cid, Bytes>;

// The numbers of the UnixFS message's fields, and of its types.
enum UnixFsField : unsigned { kType = 1, kData, kFileSize, kBlockSizes, kMode = 7, kMtime };
enum UnixFsType : unsigned { kLegacyRaw, kDirectory, kFile };

struct File {
  Bytes content;
  std::uint64_t tsize = 0;
  bool has_right_tsizes = true;
  bool has_packed_sizes = false;
  std::size_t links_max = 0;
  // For each leaf, in order.
  std::vector<std::size_t> leaf_sizes;
  std::vector<std::size_t> leaf_depths;
};

File read_unixfs_file(const Cid& root, const Blocks& blocks, Standing& standing);

// The balanced layout, built level by level. Version 1 has raw leaves.
Cid balanced_file_cid(ByteView content, unsigned version, std::size_t chunk_bytes,
                      std::size_t links_max);

}  // namespace assay::conformance::ipld
