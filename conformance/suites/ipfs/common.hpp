#pragma once

#include <optional>
#include <string>
#include <vector>

#include "conformance/oracles/ipld_dag.hpp"
#include "conformance/suite.hpp"

// What the IPFS suites share. Most of their laws take bytes, sound or not, and ask an oracle where
// those stand. So a generator need not know whether its damage made an input invalid, and a library
// is never blamed for a choice that the standard leaves to it.
//
// Inputs hold bytes in hex, which people can read. Requests have them in base64.
namespace assay::conformance::ipld {

const std::string& text_at(const Json& object, const char* key);
Bytes hex_at(const Json& object, const char* key);
Bytes base64_at(const Json& object, const char* key);

// Throws, and so reports a broken reply, unless it is the text of a CID.
Cid cid_of(const Json& text);
// As {"cid","data"}, with the data in base64.
Json request_form(const Block& block);

// Makes the request, and judges whether it was right to answer or to refuse. Returns the answer if
// it now has to be the oracle's.
std::optional<Json> ask_by_standing(Trial& trial, std::string_view operation, const Json& args,
                                    const Standing& standing);

// Mostly short, and now and then on either side of a length that needs a longer varint.
std::size_t draw_length(Draw& draw, std::size_t most);
Bytes draw_bytes(Draw& draw, std::size_t most);
// A CID that every library takes.
Cid draw_common_cid(Draw& draw);
// Any Unicode scalar value but NUL and the slash, with the troublesome ones favoured.
std::string draw_character(Draw& draw);
std::string draw_name(Draw& draw);

// One small change to the bytes, most often near their start.
Bytes damaged(Draw& draw, Bytes bytes);
// One change to a list of encoded parts: one is dropped, repeated, moved or damaged.
void disturb(Draw& draw, std::vector<Bytes>& parts);
Bytes joined(const std::vector<Bytes>& parts);

// For vector readers: "a/b/c.txt" gives "c" and "b".
std::string stem_of(const std::string& file);
std::string folder_name_of(const std::string& file);

}  // namespace assay::conformance::ipld
