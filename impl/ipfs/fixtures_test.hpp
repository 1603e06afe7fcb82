#pragma once

#include <algorithm>
#include <filesystem>
#include <sstream>
#include <string>
#include <vector>

#include "assay/base/file.hpp"
#include "assay/ipfs/block.hpp"
#include "assay/ipfs/dag_pb.hpp"
#include "testing/paths.hpp"
#include "testing/results.hpp"

// What this folder's tests share.
namespace assay::ipfs {

using testing::fails;
using testing::must;

inline Bytes hex(std::string_view text) {
  return from_hex(text).value();
}

inline Block raw_block(ByteView data) {
  return Block(must(BlockView::hash_v1(Codec::raw, data)));
}

inline Block parent_of(const std::vector<Cid>& children, ByteView data = "") {
  DagPbEncoder encoder;
  for (const Cid& child : children) {
    encoder.add_link(child, std::nullopt, std::nullopt);
  }
  return Block(must(BlockView::hash_v0(encoder.finish(data))));
}

inline Bytes vector_file(const std::string& relative) {
  return must(read_file(testing::vectors_path(relative)));
}

// `folder` is absolute, or relative to the vectors.
inline std::vector<std::filesystem::path> vector_files(const std::string& folder,
                                                       const std::string& extension) {
  std::vector<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(
           folder.starts_with('/') ? folder : testing::vectors_path(folder))) {
    if (entry.path().extension() == extension) {
      paths.push_back(entry.path());
    }
  }
  std::ranges::sort(paths);
  return paths;
}

// No cell of these files holds a comma.
inline std::vector<std::vector<std::string>> vector_table(const std::string& relative) {
  std::vector<std::vector<std::string>> rows;
  std::istringstream lines(vector_file(relative));
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    auto& row = rows.emplace_back();
    for (std::string cell; std::getline(cells >> std::ws, cell, ',');) {
      std::erase_if(cell, [](char character) { return character == '"' || character == '\r'; });
      row.push_back(cell);
    }
  }
  return rows;
}

}  // namespace assay::ipfs
