#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "conformance/json.hpp"
#include "conformance/oracles/rdf_model.hpp"

// Ontospace by its definitions, in quadratic time and with nothing from impl/ontospace. Hashes are
// in lower-case hex.
namespace assay::conformance::oracle {

std::string sha256_hex(const std::string& bytes);

// The distinct triples, with language tags in lower case.
Quads exact_triples(const Quads& triples);

// Algorithm 3 as the paper prints it, or with `both` as its authors' code has it.
std::string interwoven_hash(const Quads& triples, const std::string& weave);
bool has_vicious_circle(const Quads& triples);

// With the labels given.
std::string version_document(const Quads& triples);
// Nothing unless `bytes` are a version document, which may have a circle.
std::optional<Quads> read_version_document(const std::string& bytes);

// The `ok` of the operation sync.follow, with each metagraph's lines sorted. Nothing if the steps
// take from a peer a document that it has served, since a node may or may not have it by then.
std::optional<Json> follow_sidechain(const Json& args);

}  // namespace assay::conformance::oracle
