#pragma once

#include <string>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"

namespace assay::p2p {

// One end of multistream-select 1.0.0, by which two peers agree on what a byte stream carries.
// https://github.com/libp2p/specs/blob/master/connections/README.md#multistream-select
class Negotiation {
 public:
  // The initiator proposes `protocols` in order; the responder accepts any of them.
  Negotiation(bool initiator, std::vector<std::string> protocols, Bytes& out);

  // Reads up to the point of agreement and no further, and returns whether that has come.
  // Errc::unsupported says that the two have no protocol in common.
  Result<bool> receive(ByteView& input, Bytes& out);
  // Once agreed.
  const std::string& protocol() const { return protocols_[current_]; }

 private:
  Result<bool> take_answer(std::string_view answer, Bytes& out);
  Result<bool> take_proposal(std::string_view proposal, Bytes& out);

  bool initiator_;
  std::vector<std::string> protocols_;
  bool has_header_ = false;
  std::size_t current_ = 0;
  std::size_t refusals_ = 0;
};

}  // namespace assay::p2p
