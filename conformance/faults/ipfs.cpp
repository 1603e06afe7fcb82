#include <absl/strings/ascii.h>

#include <algorithm>
#include <map>

#include "conformance/operation.hpp"
#include "conformance/oracles/ipns_record.hpp"
#include "conformance/suites/ipfs/common.hpp"

namespace assay::conformance::ipld {
namespace {

// The reference's answer to `args` with one member changed.
Result<Json> with(Reference reference, Json args, const char* key, Json value) {
  args[key] = std::move(value);
  return reference(args);
}

// The reference's answer, changed if there is one.
Result<Json> then(Result<Json> reply, const std::function<void(Json&)>& change) {
  if (reply) {
    change(*reply);
  }
  return reply;
}

std::vector<Field> fields_of(ByteView message) {
  Standing standing;
  std::vector<Field> fields = read_protobuf(message, standing);
  return standing.settled() ? std::vector<Field>() : fields;
}

// Leaves a message that is not protobuf as it is.
Bytes without_fields(ByteView message, const std::function<bool(const Field&)>& is_dropped) {
  const std::vector<Field> fields = fields_of(message);
  Bytes kept(fields.empty() ? message : "");
  for (const Field& field : fields) {
    if (!is_dropped(field)) {
      kept += field.wire_type == kVarint ? integer_field(field.number, field.integer)
                                         : bytes_field(field.number, field.content);
    }
  }
  return kept;
}

void keep_low_32_bits(Json& decimal) {
  decimal = std::to_string(std::stoull(decimal.get<std::string>()) & UINT32_MAX);
}

Result<Json> drop_leading_zeros(const Json& args, Reference reference) {
  Bytes bytes = base64_at(args, "bytes");
  if (const Base* base = find_base(text_at(args, "base")); base != nullptr && base->bits == 0) {
    bytes.erase(0, bytes.find_first_not_of('\0'));
  }
  return with(reference, args, "bytes", to_base64(bytes));
}
const SeededFault kZeros("cid/drops-leading-zeros", "Loses zero bytes in base58 and base36",
                         "cid.base_encode", drop_leading_zeros);

Result<Json> refuse_upper_case(const Json& args, Reference reference) {
  const std::string& text = text_at(args, "text");
  if (text.starts_with('b') && std::ranges::any_of(text, absl::ascii_isupper)) {
    return fail(Errc::bad_syntax, "not base32");
  }
  return reference(args);
}
const SeededFault kCase("cid/case-sensitive-base32", "Reads base32 in lower case only",
                        "cid.base_decode", refuse_upper_case);

Result<Json> ignore_trailing_bytes(const Json& args, Reference reference) {
  const Bytes bytes = base64_at(args, "bytes");
  Standing standing;
  Cursor input(bytes, standing, "", {});
  const Cid cid = take_cid(input);
  return with(reference, args, "bytes", to_base64(standing.settled() ? bytes : cid.bytes()));
}
const SeededFault kTrailing("cid/ignores-trailing-bytes", "Stops reading at the digest's end",
                            "cid.decode", ignore_trailing_bytes);

Result<Json> take_padded_varints(const Json& args, Reference reference) {
  const Bytes bytes = base64_at(args, "bytes");
  Standing standing;
  Cursor input(bytes, standing, "", {});
  Bytes minimal;
  for (int i = 0; i < 4 && !bytes.starts_with('\x12'); ++i) {
    minimal += varint(input.leb128());
  }
  return with(reference, args, "bytes",
              to_base64(standing.settled() ? bytes : minimal.append(input.rest())));
}
const SeededFault kPadded("cid/takes-padded-varints", "Reads varints as protobuf does",
                          "cid.decode", take_padded_varints);

Result<Json> take_prefixed_v0(const Json& args, Reference reference) {
  Standing standing;
  const Bytes bytes = read_multibase(text_at(args, "text"), standing);
  return standing.settled() ? reference(args)
                            : run_reference("cid.decode", {{"bytes", to_base64(bytes)}});
}
const SeededFault kPrefixed("cid/takes-prefixed-v0", "Reads a CIDv0 behind a multibase prefix",
                            "cid.parse", take_prefixed_v0);

Result<Json> write_one_byte_codec(const Json& args, Reference reference) {
  return with(reference, args, "codec", std::to_string(std::stoull(text_at(args, "codec")) % 128));
}
const SeededFault kOneByte("cid/one-byte-codec", "Writes the codec as a single byte", "cid.encode",
                           write_one_byte_codec);

Result<Json> convert_any_codec(const Json& args, Reference reference) {
  Cid cid = cid_of(args.at("text"));
  cid.codec = args.at("version") == 0 ? kDagPb : cid.codec;
  return with(reference, args, "text", cid.text());
}
const SeededFault kAnyCodec("cid/v0-of-any-codec", "Makes a CIDv0 of a raw block", "cid.convert",
                            convert_any_codec);

Result<Json> omit_defaults(const Json& args, Reference reference) {
  Json links = args.at("links");
  for (Json& link : links) {
    if (link.value("name", "x").empty()) {
      link.erase("name");
    }
  }
  return with(reference, args, "links", links);
}
const SeededFault kDefaults("dagpb/omits-empty-names", "Leaves out an empty Name, as proto3 does",
                            "dagpb.encode", omit_defaults);

Result<Json> write_data_first(const Json& args, Reference reference) {
  return then(reference(args), [](Json& reply) {
    const Bytes block = base64_at(reply, "block");
    reply["block"] =
        to_base64(without_fields(block, [](const Field& field) { return field.number == 2; }) +
                  without_fields(block, [](const Field& field) { return field.number == 1; }));
  });
}
const SeededFault kDataFirst("dagpb/data-first", "Writes fields in the order of their numbers",
                             "dagpb.encode", write_data_first);

void sort_links(Json& links, const std::function<std::string(std::string)>& key) {
  std::ranges::stable_sort(links.get_ref<Json::array_t&>(), {},
                           [&](const Json& link) { return key(link.value("name", "")); });
}

// In UTF-16, U+E000 to U+FFFF come after the characters that take four bytes in UTF-8.
std::string in_utf16_order(std::string name) {
  std::ranges::replace(name, '\xEE', '\xFE');
  std::ranges::replace(name, '\xEF', '\xFF');
  return name;
}

Result<Json> check_order_in_utf16(const Json& args, Reference reference) {
  Json links = args.at("links");
  sort_links(links, in_utf16_order);
  if (links != args.at("links")) {
    return fail(Errc::invalid, "the links are not sorted");
  }
  return reference(args);
}
const SeededFault kUtf16("dagpb/utf16-order", "Compares names as JavaScript strings",
                         "dagpb.encode", check_order_in_utf16);

Result<Json> sort_on_decoding(const Json& args, Reference reference) {
  return then(reference(args), [](Json& reply) {
    sort_links(reply["links"], [](std::string name) { return name; });
  });
}
const SeededFault kSorts("dagpb/sorts-on-decoding", "Sorts the links that it reads", "dagpb.decode",
                         sort_on_decoding);

Result<Json> skip_unknown_fields(const Json& args, Reference reference) {
  const auto is_unknown = [](const Field& field) { return field.number > 2; };
  return with(reference, args, "block",
              to_base64(without_fields(base64_at(args, "block"), is_unknown)));
}
const SeededFault kUnknown("dagpb/skips-unknown-fields", "Is as lenient as plain protobuf",
                           "dagpb.decode", skip_unknown_fields);

Result<Json> read_short_tsize(const Json& args, Reference reference) {
  return then(reference(args), [](Json& reply) {
    for (Json& link : reply["links"]) {
      if (link.contains("tsize")) {
        keep_low_32_bits(link["tsize"]);
      }
    }
  });
}
const SeededFault kTsize("dagpb/32-bit-tsize", "Reads Tsize into 32 bits", "dagpb.decode",
                         read_short_tsize);

Result<Json> stop_at_cut_section(const Json& args, Reference reference) {
  const Bytes archive = base64_at(args, "archive");
  Standing standing;
  std::size_t whole = 0;
  for (Cursor input(archive, standing, "", {}); input.more();) {
    input.take(input.leb128());
    whole = standing.settled() ? whole : archive.size() - input.rest().size();
  }
  return with(reference, args, "archive", to_base64(archive.substr(0, whole)));
}
const SeededFault kCut("car/ends-at-a-cut-section", "Takes a truncated archive for a shorter one",
                       "car.read", stop_at_cut_section);

Result<Json> skip_empty_blocks(const Json& args, Reference reference) {
  return then(reference(args), [](Json& reply) {
    std::erase_if(reply["blocks"].get_ref<Json::array_t&>(),
                  [](const Json& block) { return text_at(block, "data").empty(); });
  });
}
const SeededFault kEmpty("car/skips-empty-blocks", "Takes a block of no bytes for no block",
                         "car.read", skip_empty_blocks);

Result<Json> write_first_root(const Json& args, Reference reference) {
  const Json& roots = args.at("roots");
  return with(reference, args, "roots", roots.empty() ? roots : Json::array({roots[0]}));
}
const SeededFault kOneRoot("car/writes-one-root", "Drops every root but the first", "car.write",
                           write_first_root);

Result<Json> verify_only_roots(const Json& args, Reference reference) {
  Standing standing;
  Archive archive = read_car(base64_at(args, "archive"), standing);
  std::erase_if(archive.blocks, [&](const Block& block) {
    return std::ranges::count(archive.roots, block.cid) == 0;
  });
  return with(reference, args, "archive", to_base64(archive.bytes()));
}
const SeededFault kRootsOnly("car/verifies-only-roots", "Trusts the blocks below the roots",
                             "car.verify", verify_only_roots);

Result<Json> ignore_v1_fields(const Json& args, Reference reference) {
  const auto is_legacy = [](const Field& field) { return field.number <= kTtl; };
  return with(reference, args, "record",
              to_base64(without_fields(base64_at(args, "record"), is_legacy)));
}
const SeededFault kV1("ipns/ignores-v1-fields", "Does not compare the legacy fields", "ipns.verify",
                      ignore_v1_fields);

Result<Json> trust_embedded_key(const Json& args, Reference reference) {
  for (const Field& field : fields_of(base64_at(args, "record"))) {
    if (field.is(kPublicKey, kBytes)) {
      return with(reference, args, "name", Cid{1, kLibp2pKey, kIdentity, field.content}.text());
    }
  }
  return reference(args);
}
const SeededFault kEmbedded("ipns/trusts-embedded-key", "Does not tie a record's key to its name",
                            "ipns.verify", trust_embedded_key);

Result<Json> ignore_expiry(const Json& args, Reference reference) {
  Result<Json> reply = reference(args);
  if (reply || reply.error().message.find("expired") == std::string::npos) {
    return reply;
  }
  const Record record = read_record(base64_at(args, "record"));
  return Json{{"value", record.value},
              {"sequence", std::to_string(record.sequence)},
              {"ttl", std::to_string(record.ttl)}};
}
const SeededFault kExpiry("ipns/ignores-expiry", "Takes an expired record", "ipns.verify",
                          ignore_expiry);

Result<Json> refuse_at_the_limit(const Json& args, Reference reference) {
  if (base64_at(args, "record").size() >= kRecordMaxBytes) {
    return fail(Errc::limit_exceeded, "too large");
  }
  return reference(args);
}
const SeededFault kLimit("ipns/limit-off-by-one", "Refuses a record of exactly 10 KiB",
                         "ipns.verify", refuse_at_the_limit);

Result<Json> ignore_time_zone(const Json& args, Reference reference) {
  const std::string& time = text_at(args, "expires");
  return with(reference, args, "expires",
              time.ends_with('Z') ? time : time.substr(0, time.size() - 6) + "Z");
}
const SeededFault kZone("ipns/ignores-time-zone", "Takes every expiry for UTC", "ipns.create",
                        ignore_time_zone);

Result<Json> compare_as_doubles(const Json& args, Reference /*reference*/) {
  const Json::array_t& records = args.at("records").get_ref<const Json::array_t&>();
  const auto best = std::ranges::max_element(records, {}, [](const Json& record) {
    return static_cast<double>(read_record(*from_base64(record.get<std::string>())).sequence);
  });
  return Json{{"index", best - records.begin()}};
}
const SeededFault kDoubles("ipns/sequence-as-double", "Rounds sequence numbers to 53 bits",
                           "ipns.select", compare_as_doubles);

// Runs the history with each step changed.
Result<Json> with_steps(const Json& args, Reference reference,
                        const std::function<void(Json&)>& change) {
  Json steps = args.at("steps");
  std::ranges::for_each(steps, change);
  return with(reference, args, "steps", steps);
}

Result<Json> pin_only_the_root(const Json& args, Reference reference) {
  return with_steps(args, reference, [](Json& step) {
    step["do"] = step["do"] == "pin" ? Json("pin-direct") : step["do"];
  });
}
const SeededFault kShallow("pins/shallow", "A recursive pin keeps only its root", "pins.run",
                           pin_only_the_root);

Result<Json> pin_everything_below(const Json& args, Reference reference) {
  return with_steps(args, reference, [](Json& step) {
    step["do"] = step["do"] == "pin-direct" ? Json("pin") : step["do"];
  });
}
const SeededFault kDeep("pins/direct-is-recursive", "A direct pin keeps what it links to",
                        "pins.run", pin_everything_below);

Result<Json> keep_the_first_kind(const Json& args, Reference reference) {
  std::map<std::size_t, Json> kinds;
  return with_steps(args, reference, [&](Json& step) {
    if (step["do"] == "unpin") {
      kinds.erase(step["block"].get<std::size_t>());
    } else if (text_at(step, "do").starts_with("pin")) {
      step["do"] = kinds.emplace(step["block"].get<std::size_t>(), step["do"]).first->second;
    }
  });
}
const SeededFault kUpgrade("pins/never-upgrades", "A direct pin stays direct when pinned again",
                           "pins.run", keep_the_first_kind);

Result<Json> ignore_cbor_links(const Json& args, Reference reference) {
  return with_steps(args, reference, [&](Json& step) {
    if (step["do"] == "pin" &&
        cid_of(args.at("blocks").at(step["block"].get<std::size_t>()).at("cid")).codec ==
            kDagCbor) {
      step["do"] = "pin-direct";
    }
  });
}
const SeededFault kCborLinks("pins/ignores-cbor-links", "Does not follow a dag-cbor root's links",
                             "pins.run", ignore_cbor_links);

Result<Json> hide_failed_pins(const Json& args, Reference reference) {
  return then(reference(args), [](Json& reply) {
    for (Json& outcome : reply["outcomes"]) {
      outcome["done"] = true;
    }
  });
}
const SeededFault kSilent("pins/hides-missing-blocks", "Reports success for an incomplete graph",
                          "pins.run", hide_failed_pins);

Result<Json> add_a_link_too_many(const Json& args, Reference reference) {
  return with(reference, args, "links_max", args.at("links_max").get<std::size_t>() + 1);
}
const SeededFault kWidth("unixfs/one-link-too-many", "Closes a node one child late", "unixfs.add",
                         add_a_link_too_many);

Result<Json> drop_last_chunk(const Json& args, Reference reference) {
  Bytes content = base64_at(args, "content");
  const std::size_t chunk_bytes = args.at("chunk_bytes");
  content.resize(content.size() -
                 (content.size() > chunk_bytes ? content.size() % chunk_bytes : 0));
  return with(reference, args, "content", to_base64(content));
}
const SeededFault kFlush("unixfs/drops-short-chunk", "Does not flush a last, short chunk",
                         "unixfs.add", drop_last_chunk);

Result<Json> count_only_content(const Json& args, Reference reference) {
  return then(reference(args), [](Json& reply) {
    const Cid root = cid_of(reply.at("cid"));
    Standing ignored;
    Node node = read_dag_pb(*from_base64(reply["blocks"].back().get<std::string>()), ignored);
    if (root.codec != kDagPb || node.links.empty()) {
      return;
    }
    auto link = node.links.begin();
    for (const Field& field : fields_of(*node.data)) {
      if (field.number == kBlockSizes) {
        link++->tsize = field.integer;
      }
    }
    reply["blocks"].back() = to_base64(node.bytes());
    reply["cid"] = Cid::of(root.version, kDagPb, node.bytes()).text();
  });
}
const SeededFault kOverhead("unixfs/tsize-is-content", "Leaves the encoding out of a Tsize",
                            "unixfs.add", count_only_content);

Result<Json> skip_root_data(const Json& args, Reference reference) {
  return then(reference(args), [&](Json& reply) {
    for (const Json& block : args.at("blocks")) {
      Standing ignored;
      const Node node = read_dag_pb(base64_at(block, "data"), ignored);
      if (block.at("cid") != args.at("cid") || node.links.empty() || args.contains("offset")) {
        continue;
      }
      for (const Field& field : fields_of(node.data.value_or(""))) {
        if (field.number == kData) {
          reply["content"] = to_base64(base64_at(reply, "content").substr(field.content.size()));
        }
      }
    }
  });
}
const SeededFault kInner("unixfs/skips-inner-data", "Reads no Data from a root that has links",
                         "unixfs.cat", skip_root_data);

Result<Json> read_to_inclusive_end(const Json& args, Reference reference) {
  return args.contains("length")
             ? with(reference, args, "length", args.at("length").get<std::size_t>() + 1)
             : reference(args);
}
const SeededFault kRange("unixfs/range-off-by-one", "Takes a range's end as inclusive",
                         "unixfs.cat", read_to_inclusive_end);

}  // namespace
}  // namespace assay::conformance::ipld
