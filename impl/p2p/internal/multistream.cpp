#include "assay/p2p/internal/multistream.hpp"

#include <algorithm>

#include "assay/p2p/internal/framing.hpp"

namespace assay::p2p {
namespace {

constexpr std::string_view kHeader = "/multistream/1.0.0";
constexpr std::string_view kRefusal = "na";
constexpr std::size_t kLineMaxBytes = 1024;
constexpr std::size_t kRefusalsMax = 32;

void append_line(Bytes& out, std::string_view text) {
  append_frame(out, std::string(text) + '\n');
}

}  // namespace

Negotiation::Negotiation(bool initiator, std::vector<std::string> protocols, Bytes& out)
    : initiator_(initiator), protocols_(std::move(protocols)) {
  append_line(out, kHeader);
  if (initiator_) {
    append_line(out, protocols_.front());
  }
}

Result<bool> Negotiation::receive(ByteView& input, Bytes& out) {
  bool agreed = false;
  while (!agreed) {
    ASSAY_ASSIGN(std::optional<ByteView> line, take_frame(input, kLineMaxBytes));
    if (!line) {
      break;
    }
    if (!line->ends_with('\n')) {
      return fail(Errc::bad_syntax, "a multistream message does not end in a newline");
    }
    line->remove_suffix(1);
    if (std::exchange(has_header_, true)) {
      ASSAY_ASSIGN(agreed, initiator_ ? take_answer(*line, out) : take_proposal(*line, out));
    } else if (*line != kHeader) {
      return fail(Errc::bad_syntax, "the peer does not speak multistream 1.0.0");
    }
  }
  return agreed;
}

Result<bool> Negotiation::take_answer(std::string_view answer, Bytes& out) {
  if (answer == protocol()) {
    return true;
  }
  if (answer != kRefusal) {
    return fail(Errc::bad_syntax, "the peer accepted a protocol that was not proposed");
  }
  if (current_ + 1 == protocols_.size()) {
    return fail(Errc::unsupported, "the peer does not speak " + protocol());
  }
  append_line(out, protocols_[++current_]);
  return false;
}

Result<bool> Negotiation::take_proposal(std::string_view proposal, Bytes& out) {
  if (const auto found = std::ranges::find(protocols_, proposal); found != protocols_.end()) {
    current_ = found - protocols_.begin();
    append_line(out, proposal);
    return true;
  }
  if (++refusals_ > kRefusalsMax) {
    return fail(Errc::unsupported, "the peer proposes no protocol of ours");
  }
  append_line(out, kRefusal);
  return false;
}

}  // namespace assay::p2p
