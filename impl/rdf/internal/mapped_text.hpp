#pragma once

#include <string>
#include <string_view>

#include "assay/base/result.hpp"

namespace assay::rdf::internal {

// A user's text file, as read_text_file gives it, except that a large one in plain UTF-8 is mapped
// and not copied or checked: copying takes a third as long as parsing. So whoever reads the text
// must check its encoding, and the file must not shrink meanwhile.
class MappedText {
 public:
  MappedText() = default;
  MappedText(const MappedText&) = delete;
  MappedText& operator=(const MappedText&) = delete;
  ~MappedText();

  // Call once. "-" is standard input. The text lives as long as this object.
  Result<std::string_view> open(const std::string& path);

 private:
  void try_to_map(int descriptor);

  std::string_view mapped_;
  std::string copied_;
};

}  // namespace assay::rdf::internal
