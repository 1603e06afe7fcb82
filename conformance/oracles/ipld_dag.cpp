#include "conformance/oracles/ipld_dag.hpp"

#include <algorithm>
#include <set>

#include "assay/base/text.hpp"

namespace assay::conformance::ipld {
namespace {

constexpr std::size_t kFileDepthMax = 200;

// UnixFS forbids these files, but does not say that a reader has to notice.
const Clause kWholeFile{"a file is refused if a part is missing or is not a file", "", true};
const Clause kTrueSizes{"a file is refused if its sizes are not those of its content", "", true};

Clause clause_of(std::string_view title, std::string_view heading, std::string url) {
  return {std::string(title) + ", \"" + std::string(heading) + "\"", std::move(url)};
}

void refuse_by_strictness(Standing& standing, std::string flaw) {
  standing.refuse(std::move(flaw), dag_pb_clause("Protobuf Strictness"));
}

Link read_link(ByteView bytes, Standing& standing) {
  Link link;
  std::set<std::uint64_t> seen;
  for (const Field& field : read_protobuf(bytes, standing)) {
    if (!field.is(1, kBytes) && !field.is(2, kBytes) && !field.is(3, kVarint)) {
      refuse_by_strictness(standing, "a field that the schema lacks");
    } else if (!seen.empty() && field.number <= *seen.rbegin()) {
      refuse_by_strictness(standing, seen.contains(field.number) ? "a repeated field in a link"
                                                                 : "a link's fields out of order");
    } else if (field.number == 1) {
      link.cid = read_cid(field.content, standing);
    } else if (field.number == 2) {
      link.name = field.content;
    } else {
      link.tsize = field.integer;
    }
    seen.insert(field.number);
  }
  if (!seen.contains(1)) {
    standing.refuse("a link without a Hash", dag_pb_clause("Constraints"));
  }
  if (!is_utf8(link.name.value_or(""))) {
    standing.leave_open();
  }
  if (link.tsize > kPortableIntegerMax) {
    standing.allow_refusal();
  }
  return link;
}

std::vector<Cid> read_roots(ByteView bytes, Standing& standing) {
  const Cbor header = read_dag_cbor(bytes, standing);
  const Cbor* version = header.find("version");
  const Cbor* roots = header.find("roots");
  const bool has_version = version != nullptr && version->major == Cbor::natural;
  // A later version is another specification's business, and in JavaScript 1.0 is 1.
  if ((has_version && version->argument == 2) ||
      (version != nullptr && version->major == Cbor::simple && version->argument > 22)) {
    standing.leave_open();
  } else if (!has_version || version->argument != 1) {
    standing.refuse("a header whose version is not 1", car_clause("Header"));
  } else if (roots == nullptr || roots->major != Cbor::array) {
    standing.refuse("a header without a list of roots", car_clause("Header"));
  } else if (header.argument > 2) {
    standing.allow_refusal();
  }
  std::vector<Cid> cids;
  for (std::size_t i = 0; !standing.settled() && i < roots->items.size(); ++i) {
    if (roots->items[i].major != Cbor::tag) {
      standing.refuse("a root that is not a CID", car_clause("Header"));
    } else {
      cids.push_back(read_cid(roots->items[i].items[0].content.substr(1), standing));
    }
  }
  return cids;
}

struct FileMessage {
  std::optional<std::uint64_t> type;
  Bytes data;
  std::optional<std::uint64_t> file_size;
  std::vector<std::uint64_t> block_sizes;
  bool is_packed = false;
};

FileMessage read_file_message(ByteView bytes, Standing& standing) {
  FileMessage message;
  for (const Field& field : read_protobuf(bytes, standing)) {
    if (field.is(kType, kVarint)) {
      message.type = field.integer;
    } else if (field.is(kData, kBytes)) {
      message.data = field.content;
    } else if (field.is(kFileSize, kVarint)) {
      message.file_size = field.integer;
    } else if (field.is(kBlockSizes, kVarint)) {
      message.block_sizes.push_back(field.integer);
    } else if (field.is(kBlockSizes, kBytes)) {
      message.is_packed = true;
      for (Cursor packed(field.content, standing, "block sizes that are cut short",
                         unixfs_clause("dag-pb Node"));
           packed.more();) {
        message.block_sizes.push_back(packed.leb128());
      }
    }
  }
  if (!message.type) {
    standing.refuse("a node without a Type", unixfs_clause("dag-pb Node"));
  } else if (message.type == kLegacyRaw) {
    standing.allow_refusal();
  } else if (message.type != kFile) {
    standing.refuse("a node that is not a file", kWholeFile);
  }
  return message;
}

class FileReader {
 public:
  FileReader(const Blocks& blocks, Standing& standing) : blocks_(blocks), standing_(standing) {}

  // Appends the subtree to `file`, and returns its Tsize.
  std::uint64_t read(const Cid& cid, std::size_t depth, File& file) {
    const auto block = blocks_.find(cid);
    if (block == blocks_.end()) {
      standing_.refuse("a file with a missing block", kWholeFile);
    } else if (depth > kFileDepthMax) {
      standing_.leave_open();
    } else if (cid.codec != kRaw && cid.codec != kDagPb) {
      standing_.refuse("a node that is neither raw nor dag-pb", unixfs_clause("Node Types"));
    }
    if (standing_.settled()) {
      return 0;
    }
    const Node node = cid.codec == kRaw ? Node() : read_dag_pb(block->second, standing_);
    const FileMessage message = cid.codec == kRaw
                                    ? FileMessage{kFile, block->second, block->second.size()}
                                    : read_file_message(node.data.value_or(""), standing_);
    const std::size_t start = file.content.size();
    file.content += message.data;
    file.has_packed_sizes = file.has_packed_sizes || message.is_packed;
    file.links_max = std::max(file.links_max, node.links.size());
    if (node.links.empty()) {
      file.leaf_sizes.push_back(message.data.size());
      file.leaf_depths.push_back(depth);
    }
    const std::uint64_t below = read_children(node, message, depth, file);
    if (message.file_size.value_or(0) != file.content.size() - start) {
      standing_.refuse("a filesize that is not the size of the content", kTrueSizes);
    }
    return block->second.size() + below;
  }

 private:
  std::uint64_t read_children(const Node& node, const FileMessage& message, std::size_t depth,
                              File& file) {
    if (message.block_sizes.size() != node.links.size()) {
      standing_.refuse("more or fewer block sizes than links", unixfs_clause("The sister-lists"));
    }
    std::uint64_t total = 0;
    for (std::size_t i = 0; i < node.links.size() && !standing_.settled(); ++i) {
      const Link& link = node.links[i];
      if (!link.name.value_or("").empty()) {
        standing_.refuse("a named link in a file", unixfs_clause("PBNode.Links[].Name"));
      }
      const std::size_t start = file.content.size();
      const std::uint64_t tsize = read(link.cid, depth + 1, file);
      if (message.block_sizes[i] != file.content.size() - start) {
        standing_.refuse("a block size that is not its child's", kTrueSizes);
      }
      file.has_right_tsizes = file.has_right_tsizes && link.tsize.value_or(tsize) == tsize;
      total += tsize;
    }
    return total;
  }

  const Blocks& blocks_;
  Standing& standing_;
};

struct Part {
  Link link;
  std::uint64_t content_bytes;
};

Part file_node(unsigned version, ByteView chunk, std::span<const Part> children) {
  Node node;
  std::uint64_t content_bytes = chunk.size();
  std::uint64_t tsize = 0;
  Bytes block_sizes;
  for (const Part& child : children) {
    node.links.push_back(child.link);
    content_bytes += child.content_bytes;
    tsize += *child.link.tsize;
    block_sizes += integer_field(kBlockSizes, child.content_bytes);
  }
  node.data = integer_field(kType, kFile) + (chunk.empty() ? "" : bytes_field(kData, chunk)) +
              integer_field(kFileSize, content_bytes) + block_sizes;
  const Bytes block = node.bytes();
  return {{Cid::of(version, kDagPb, block), "", tsize + block.size()}, content_bytes};
}

}  // namespace

Clause dag_pb_clause(std::string_view heading) {
  return clause_of("DAG-PB", heading, "https://ipld.io/specs/codecs/dag-pb/spec/");
}

Clause car_clause(std::string_view heading) {
  return clause_of("CARv1", heading, "https://ipld.io/specs/transport/car/carv1/");
}

Clause unixfs_clause(std::string_view heading) {
  return clause_of("UnixFS", heading, "https://specs.ipfs.tech/unixfs/");
}

std::vector<Bytes> Link::fields() const {
  std::vector<Bytes> fields = {bytes_field(1, cid.bytes())};
  if (name) {
    fields.push_back(bytes_field(2, *name));
  }
  if (tsize) {
    fields.push_back(integer_field(3, *tsize));
  }
  return fields;
}

Bytes Node::bytes() const {
  Bytes block;
  for (const Link& link : links) {
    Bytes message;
    for (const Bytes& field : link.fields()) {
      message += field;
    }
    block += bytes_field(2, message);
  }
  return data ? block + bytes_field(1, *data) : block;
}

Node read_dag_pb(ByteView block, Standing& standing) {
  Node node;
  std::size_t links_before_data = 0;
  std::set<std::string> names;
  for (const Field& field : read_protobuf(block, standing)) {
    if (field.is(2, kBytes)) {
      node.links.push_back(read_link(field.content, standing));
      // "Constraints" wants names unique, while "Link sorting" and the fixtures repeat them.
      const std::string name = node.links.back().name.value_or("");
      if (!name.empty() && !names.insert(name).second) {
        standing.allow_refusal();
      }
    } else if (!field.is(1, kBytes)) {
      refuse_by_strictness(standing, "a field that the schema lacks");
    } else if (node.data) {
      refuse_by_strictness(standing, "a second Data field");
    } else {
      node.data = field.content;
      links_before_data = node.links.size();
    }
  }
  if (links_before_data > 0 && links_before_data < node.links.size()) {
    refuse_by_strictness(standing, "Data between links");
  }
  return node;
}

std::vector<Bytes> Archive::parts() const {
  std::vector<Bytes> links;
  links.reserve(roots.size());
  for (const Cid& root : roots) {
    links.push_back(cbor_link(root.bytes()));
  }
  std::vector<Bytes> parts = {
      cbor_map({{"version", cbor_head(Cbor::natural, 1)}, {"roots", cbor_array(links)}})};
  for (const Block& block : blocks) {
    parts.push_back(block.cid.bytes() + block.data);
  }
  return parts;
}

Bytes Archive::bytes() const {
  Bytes bytes;
  for (const Bytes& part : parts()) {
    bytes += with_length(part);
  }
  return bytes;
}

Archive read_car(ByteView bytes, Standing& standing) {
  Cursor input(bytes, standing, "an archive that is cut short", car_clause("Format Description"));
  Archive archive{read_roots(input.take(input.leb128()), standing)};
  std::set<Cid> present;
  while (input.more()) {
    const Bytes section = input.take(input.leb128());
    Cursor inside(section, standing, "a section that is shorter than its CID", car_clause("Data"));
    Cid cid = take_cid(inside);
    archive.blocks.push_back({std::move(cid), Bytes(inside.rest())});
    if (!present.insert(archive.blocks.back().cid).second ||
        !archive.blocks.back().matches_its_cid()) {
      standing.allow_refusal();
    }
  }
  const auto is_present = [&](const Cid& root) { return present.contains(root); };
  if (archive.roots.empty() || !std::ranges::all_of(archive.roots, is_present)) {
    standing.allow_refusal();
  }
  return archive;
}

File read_unixfs_file(const Cid& root, const Blocks& blocks, Standing& standing) {
  File file;
  file.tsize = FileReader(blocks, standing).read(root, 0, file);
  return file;
}

Cid balanced_file_cid(ByteView content, unsigned version, std::size_t chunk_bytes,
                      std::size_t links_max) {
  std::vector<Part> level;
  for (std::size_t start = 0; start == 0 || start < content.size(); start += chunk_bytes) {
    const ByteView chunk = content.substr(start, chunk_bytes);
    level.push_back(version == 0 ? file_node(0, chunk, {})
                                 : Part{{Cid::of(1, kRaw, chunk), "", chunk.size()}, chunk.size()});
  }
  while (level.size() > 1) {
    std::vector<Part> parents;
    for (std::size_t start = 0; start < level.size(); start += links_max) {
      const std::size_t count = std::min(links_max, level.size() - start);
      parents.push_back(file_node(version, "", std::span(level).subspan(start, count)));
    }
    level = std::move(parents);
  }
  return level.front().link.cid;
}

}  // namespace assay::conformance::ipld
